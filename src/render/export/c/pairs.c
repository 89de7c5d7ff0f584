/* A datatype's value is the number of a pair. Equal pairs get one number, so `==` compares values. 0 is (0, 0). */
static struct {
    struct { num left, right, next; } *at;
    num *buckets;
    num count, room;
} pair_table;

static inline num *pair_bucket(num left, num right) {
    const uint64_t hash = ((uint64_t)left * 0x9e3779b97f4a7c15u + (uint64_t)right) * 0x9e3779b97f4a7c15u;
    return &pair_table.buckets[(hash >> 24) % (uint64_t)pair_table.room];
}

static inline void pair_link(num pair) {
    num *bucket = pair_bucket(pair_table.at[pair].left, pair_table.at[pair].right);
    pair_table.at[pair].next = *bucket;
    *bucket = pair;
}

static inline num pair_of(num left, num right) {
    if (left == 0 && right == 0) return 0;
    if (pair_table.count + 1 >= pair_table.room) {
        pair_table.room = add(mul(2, pair_table.room), 16);
        pair_table.at = resized(pair_table.at, pair_table.room, sizeof *pair_table.at);
        pair_table.buckets = resized(pair_table.buckets, pair_table.room, sizeof(num));
        for (num i = 0; i < pair_table.room; i++) pair_table.buckets[i] = 0;
        for (num i = 1; i <= pair_table.count; i++) pair_link(i);
    }
    for (num i = *pair_bucket(left, right); i != 0; i = pair_table.at[i].next) {
        if (pair_table.at[i].left == left && pair_table.at[i].right == right) return i;
    }
    const num pair = ++pair_table.count;
    pair_table.at[pair].left = left;
    pair_table.at[pair].right = right;
    pair_link(pair);
    return pair;
}

/* Takes the first number off a chain of pairs. */
static inline num pair_take(num *chain) {
    const num pair = *chain;
    if (pair < 0 || pair > pair_table.count) trap("no constructor made this value");
    if (pair == 0) return 0;
    *chain = pair_table.at[pair].right;
    return pair_table.at[pair].left;
}

static inline num pair_item(num chain, num place) {
    for (; place > 0; place--) pair_take(&chain);
    return pair_take(&chain);
}
