/* An address is an index into this array, since a program may compute with it and free one cell of a record. */
static struct {
    struct { num value; bool owned; } *cells;
    num size;
    num last;  /* the search for room goes on after this cell */
    num freed; /* the cells disposed of since it last began at the first */
} heap;

static inline bool owned(num address) {
    return 0 < address && address < heap.size && heap.cells[address].owned;
}

/* Adds the cell at a chosen address. */
static inline void claim(num address, num value) {
    if (address <= 0 || owned(address)) trap("the cell is not free");
    if (address >= heap.size) {
        const num size = add(address, address);
        heap.cells = resized(heap.cells, size, sizeof *heap.cells);
        while (heap.size < size) heap.cells[heap.size++].owned = false;
    }
    heap.cells[address].value = value;
    heap.cells[address].owned = true;
}

/* Adds adjacent cells at the next place with room, and gives the address of the first. */
static inline num cons(num count, const num *values) {
    if (heap.freed > heap.size / 4) heap.last = heap.freed = 0;
    num start = heap.last + 1;
    for (num end = start; end - start < count; end++) {
        if (owned(end)) start = end + 1;
    }
    for (num i = 0; i < count; i++) claim(start + i, values ? values[i] : 0);
    heap.last = start + count - 1;
    return start;
}

static inline num load(num address) {
    if (!owned(address)) trap("the cell is not owned");
    return heap.cells[address].value;
}

static inline void store(num address, num value) {
    if (!owned(address)) trap("the cell is not owned");
    heap.cells[address].value = value;
}

static inline void dispose(num address) {
    if (!owned(address)) trap("the cell is not owned");
    heap.cells[address].owned = false;
    heap.freed++;
}

static inline num alloc(num count) {
    if (count < 0) trap("the number of cells is negative");
    return cons(count, NULL);
}

static inline void dispose_block(num address, num count) {
    for (num i = 0; i < count; i++) dispose(add(address, i));
}
