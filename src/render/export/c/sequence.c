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

static inline ITEM SEQ_get(SEQ s, num i) {
    return 0 <= i && i < s.len ? s.at[i] : (ITEM){0};
}

static inline SEQ SEQ_slice(SEQ s, num from, num to) {
    if (from < 0) from = 0;
    if (to > s.len) to = s.len;
    return from < to ? (SEQ){to - from, s.at + from} : (SEQ){0, NULL};
}

static inline SEQ SEQ_filled(num len, ITEM item) {
    if (len < 0) trap("the length is negative");
    const SEQ s = {len, scratch_block(len, sizeof item)};
    for (num i = 0; i < len; i++) s.at[i] = item;
    return s;
}

static inline SEQ SEQ_append(SEQ a, SEQ b) {
    const SEQ s = {add(a.len, b.len), scratch_block(add(a.len, b.len), sizeof *a.at)};
    for (num i = 0; i < s.len; i++) s.at[i] = i < a.len ? a.at[i] : b.at[i - a.len];
    return s;
}

/* A literal that outlives the function that writes it. */
static inline SEQ SEQ_lasting(SEQ s) {
    return SEQ_append(s, (SEQ){0, NULL});
}

static inline SEQ SEQ_prepend(ITEM item, SEQ s) {
    return SEQ_append((SEQ){1, &item}, s);
}

static inline SEQ SEQ_update(SEQ s, num i, ITEM item) {
    const SEQ changed = SEQ_lasting(s);
    if (0 <= i && i < s.len) changed.at[i] = item;
    return changed;
}

/* A sequence as a field of a datatype's value: its length, and a chain of its elements. */
static inline num SEQ_pack(SEQ s) {
    num chain = 0;
    for (num i = s.len; i > 0; i--) chain = pair_of(PACKED(s.at[i - 1]), chain);
    return pair_of(s.len, chain);
}

static inline SEQ SEQ_unpack(num chain) {
    const SEQ s = SEQ_filled(pair_take(&chain), (ITEM){0});
    for (num i = 0; i < s.len; i++) s.at[i] = OPENED(pair_take(&chain));
    return s;
}
