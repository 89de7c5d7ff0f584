/* The sequences that expressions build. A procedure frees its own in each round of a loop, and on returning. */
static struct {
    void **blocks;
    num count, room;
} scratch_stack;

static inline void *scratch_block(num count, size_t size) {
    if (count <= 0) return NULL;
    if (scratch_stack.count == scratch_stack.room) {
        scratch_stack.room = add(mul(2, scratch_stack.room), 16);
        scratch_stack.blocks = resized(scratch_stack.blocks, scratch_stack.room, sizeof(void *));
    }
    return scratch_stack.blocks[scratch_stack.count++] = resized(NULL, count, size);
}

static inline void scratch_release(num mark) {
    while (scratch_stack.count > mark) free(scratch_stack.blocks[--scratch_stack.count]);
}
