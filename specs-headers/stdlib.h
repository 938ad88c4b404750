/* <stdlib.h>, and errno. No allocation is larger than ptrdiff_t can count. */

/*@ sizes n; ensures res == null || \fresh(res, n) && n <= \inf(ptrdiff_t); @*/
void *malloc(size_t n);

/* It fails where the product would overflow. */
/*@ sizes count, each;
    ensures res == null || \fresh(res, count * each) && \filled(res, 0, count * each) && count * each <= \inf(ptrdiff_t); @*/
void *calloc(size_t count, size_t each);

/*@ sizes n; frees old; ensures res == null || \fresh(res, n) && n <= \inf(ptrdiff_t); @*/
void *realloc(void *old, size_t n);

/*@ sizes count, each; frees old; ensures res == null || \fresh(res, count * each) && count * each <= \inf(ptrdiff_t); @*/
void *reallocarray(void *old, size_t count, size_t each);

/*@ sizes n; ensures res == null || \fresh(res, n) && n <= \inf(ptrdiff_t); @*/
void *aligned_alloc(size_t alignment, size_t n);

/*@ sizes n; assigns *where; loose; ensures res >= 0; @*/
int posix_memalign(void **where, size_t alignment, size_t n);

/*@ sizes n; ensures \fresh(res, n); @*/
void *alloca(size_t n);

/*@ frees old; @*/
void free(void *old);

/*@ requires n > -\inf ensures res == abs(n); requires n == -\inf ensures ioc; @*/
int abs(int n);

/*@ requires n > -\inf ensures res == abs(n); requires n == -\inf ensures ioc; @*/
long labs(long n);

/*@ requires n > -\inf ensures res == abs(n); requires n == -\inf ensures ioc; @*/
long long llabs(long long n);

/* Out of range, these three give no particular value. */
/*@ loose; ensures -\inf(int) <= \decimal(text) <= \inf(int) ==> res == \decimal(text); @*/
int atoi(const char *text);

/*@ loose; ensures -\inf(long) <= \decimal(text) <= \inf(long) ==> res == \decimal(text); @*/
long atol(const char *text);

/*@ loose; ensures -\inf(long long) <= \decimal(text) <= \inf(long long) ==> res == \decimal(text); @*/
long long atoll(const char *text);

/*@ assigns *end; loose;
    ensures radix == 10 && -\inf(long) <= \decimal(text) <= \inf(long) ==> res == \decimal(text); @*/
long strtol(const char *text, char **end, int radix);

/*@ assigns *end; loose;
    ensures radix == 10 && -\inf(long long) <= \decimal(text) <= \inf(long long) ==> res == \decimal(text); @*/
long long strtoll(const char *text, char **end, int radix);

/*@ assigns *end; loose;
    ensures radix == 10 && 0 <= \decimal(text) <= \inf(unsigned long) ==> res == \decimal(text); @*/
unsigned long strtoul(const char *text, char **end, int radix);

/*@ assigns *end; loose;
    ensures radix == 10 && 0 <= \decimal(text) <= \inf(unsigned long long) ==> res == \decimal(text); @*/
unsigned long long strtoull(const char *text, char **end, int radix);

/*@ loose; @*/ double atof(const char *text);
/*@ assigns *end; loose; @*/ double strtod(const char *text, char **end);
/*@ assigns *end; loose; @*/ float strtof(const char *text, char **end);

/*@ ensures res >= 0; @*/ int rand(void);
/*@ assigns *seed; ensures res >= 0; @*/ int rand_r(unsigned *seed);
/*@ ensures 0 <= res <= 0x7fffffff; @*/ long random(void);
/*@ ensures 0 <= res <= 0x7fffffff; @*/ long lrand48(void);
/*@ ensures -0x80000000 <= res <= 0x7fffffff; @*/ long mrand48(void);
/*@ loose; @*/ double drand48(void);
/*@ ensures true; @*/ void srand(unsigned seed);
/*@ ensures true; @*/ void srandom(unsigned seed);
/*@ ensures true; @*/ void srand48(long seed);

/*@ input \result; @*/ char *getenv(const char *name);
/*@ input \result; @*/ char *secure_getenv(const char *name);
/*@ ensures -1 <= res <= 0; @*/ int setenv(const char *name, const char *value, int replace);
/*@ ensures -1 <= res <= 0; @*/ int unsetenv(const char *name);
/*@ loose; @*/ int system(const char *command);
/*@ assigns name[0 ..]; ensures res >= -1; @*/ int mkstemp(char *name);

/*@ requires dom(items, 0, count * each); assigns items[0 .. count * each - 1]; callbacks; @*/
void qsort(void *items, size_t count, size_t each, int (*compare)(const void *, const void *));

/*@ requires dom(items, 0, count * each); callbacks; loose;
    ensures res == null || items <= res < items + count * each; @*/
void *bsearch(const void *key, const void *items, size_t count, size_t each, int (*compare)(const void *, const void *));

/*@ retains; loose; @*/
int atexit(void (*handler)(void));

/*@ ensures false; @*/ void exit(int status);
/*@ ensures false; @*/ void _Exit(int status);
/*@ ensures false; @*/ void quick_exit(int status);
/*@ ensures false; @*/ void abort(void);

/*@ ensures res == &errno; @*/
int *__errno_location(void);
