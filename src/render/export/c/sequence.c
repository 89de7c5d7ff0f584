/* A variable that may be assigned owns its elements. An input or a literal only borrows them. */
typedef struct { num len; ITEM *at; } SEQ;

static inline ITEM *SEQ_at(SEQ s, num i) {
    if (i < 0 || i >= s.len) trap("index out of range");
    return &s.at[i];
}

static inline SEQ SEQ_copy(SEQ s) {
    const SEQ copy = {s.len, s.len > 0 ? resized(NULL, s.len, sizeof *s.at) : NULL};
    for (num i = 0; i < s.len; i++) copy.at[i] = COPY;
    return copy;
}

static inline void SEQ_free(SEQ s) {
    for (num i = 0; i < s.len; i++) ITEM_free(s.at[i]);
    free(s.at);
}

static inline void SEQ_set(SEQ *target, SEQ value) {
    const SEQ copy = SEQ_copy(value);
    SEQ_free(*target);
    *target = copy;
}

static inline bool SEQ_equal(SEQ a, SEQ b) {
    num i = 0;
    while (i < a.len && i < b.len && SAME) i++;
    return i == a.len && i == b.len;
}
