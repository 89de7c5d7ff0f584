/* The calculus has unbounded integers. Here a result beyond 64 bits stops the program. */
typedef int64_t num;

static inline _Noreturn void trap(const char *why) {
    fprintf(stderr, "trap: %s\n", why);
    abort();
}

/* Stands for a numeral beyond 64 bits. */
static inline num too_large(void) {
    trap("overflow");
}

static inline num add(num a, num b) {
    if (b > 0 ? a > INT64_MAX - b : a < INT64_MIN - b) trap("overflow");
    return a + b;
}

static inline num sub(num a, num b) {
    if (b < 0 ? a > INT64_MAX + b : a < INT64_MIN + b) trap("overflow");
    return a - b;
}

static inline num mul(num a, num b) {
    if (a > 0 && (b > INT64_MAX / a || b < INT64_MIN / a)) trap("overflow");
    if (a < 0 && (b > 0 ? a < INT64_MIN / b : b < INT64_MAX / a)) trap("overflow");
    return a * b;
}

/* Euclidean: the remainder is never negative. */
static inline num mod(num a, num b) {
    if (b == 0) trap("division by zero");
    const num r = b == -1 ? 0 : a % b;
    return r >= 0 ? r : b > 0 ? r + b : r - b;
}

/* Euclidean: a == b * quot(a, b) + mod(a, b). */
static inline num quot(num a, num b) {
    if (b == 0) trap("division by zero");
    if (b == -1) return sub(0, a);
    return a % b >= 0 ? a / b : b > 0 ? a / b - 1 : a / b + 1;
}

static inline void *resized(void *block, num count, size_t size) {
    block = (uint64_t)count <= SIZE_MAX / size ? realloc(block, (size_t)count * size) : NULL;
    if (!block) trap("out of memory");
    return block;
}

/* A function is total: where the calculus leaves a value open, as here, it is 0. */
static inline num quot_or_zero(num a, num b) {
    return b == 0 ? 0 : quot(a, b);
}

static inline num mod_or_zero(num a, num b) {
    return b == 0 ? 0 : mod(a, b);
}

/* The calculus leaves a negative power open, so it is 0. */
static inline num to_power(num base, num n) {
    num result = n < 0 ? 0 : 1;
    for (; n > 0; n /= 2) {
        if (n % 2 == 1) result = mul(result, base);
        if (n > 1) base = mul(base, base);
    }
    return result;
}
