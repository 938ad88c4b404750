inline int limit(void) { return LIMIT; }
inline int same(void) { return 1; }
