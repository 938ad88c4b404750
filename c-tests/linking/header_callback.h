// marked lines only
// flags: header_callback.c
static inline unsigned before(unsigned n) { return n - 1; } //= unsigned-wrap flagged
