static inline int called(int x) { return x * 100; }
