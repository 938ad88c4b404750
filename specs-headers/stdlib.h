/* <stdlib.h>, and errno. No allocation is larger than ptrdiff_t can count. */

/*@ sizes n; ensures res == null || \fresh(res, n) && n <= \inf(ptrdiff_t); happens true; @*/
void *malloc(size_t n);

/* It fails where the product would overflow. */
/*@ sizes count, each;
    ensures res == null || \fresh(res, count * each) && \filled(res, 0, count * each) && count * each <= \inf(ptrdiff_t);
    happens true; @*/
void *calloc(size_t count, size_t each);

/*@ sizes n; frees old; ensures res == null || \fresh(res, n) && n <= \inf(ptrdiff_t); happens true; @*/
void *realloc(void *old, size_t n);

/*@ sizes count, each; frees old; ensures res == null || \fresh(res, count * each) && count * each <= \inf(ptrdiff_t);
    happens true; @*/
void *reallocarray(void *old, size_t count, size_t each);

/*@ sizes n; ensures res == null || \fresh(res, n) && n <= \inf(ptrdiff_t); happens true; @*/
void *aligned_alloc(size_t alignment, size_t n);

/*@ sizes n; assigns *where; ensures res >= 0; @*/
int posix_memalign(void **where, size_t alignment, size_t n);

/*@ sizes n; ensures \fresh(res, n); quiet; happens true; @*/
void *alloca(size_t n);

/*@ frees old; @*/
void free(void *old);

/*@ quiet; requires n > -\inf ensures res == abs(n); requires n == -\inf ensures ioc; @*/
int abs(int n);

/*@ quiet; requires n > -\inf ensures res == abs(n); requires n == -\inf ensures ioc; @*/
long labs(long n);

/*@ quiet; requires n > -\inf ensures res == abs(n); requires n == -\inf ensures ioc; @*/
long long llabs(long long n);

/* For calls through pointers. A direct call is lowered to the operators. */
/*@ overwrites; requires b != 0 && (a != -\inf || b != -1) ensures true;
    requires a == -\inf && b == -1 ensures ioc; @*/
div_t div(int a, int b);

/*@ overwrites; requires b != 0 && (a != -\inf || b != -1) ensures true;
    requires a == -\inf && b == -1 ensures ioc; @*/
ldiv_t ldiv(long a, long b);

/*@ overwrites; requires b != 0 && (a != -\inf || b != -1) ensures true;
    requires a == -\inf && b == -1 ensures ioc; @*/
lldiv_t lldiv(long long a, long long b);

/* Out of range, these three give no particular value. */
/*@ ensures -\inf(int) <= \decimal(text) <= \inf(int) ==> res == \decimal(text); @*/
int atoi(const char *text);

/*@ ensures -\inf(long) <= \decimal(text) <= \inf(long) ==> res == \decimal(text); @*/
long atol(const char *text);

/*@ ensures -\inf(long long) <= \decimal(text) <= \inf(long long) ==> res == \decimal(text); @*/
long long atoll(const char *text);

/*@ assigns *end;
    ensures radix == 10 && -\inf(long) <= \decimal(text) <= \inf(long) ==> res == \decimal(text); @*/
long strtol(const char *text, char **end, int radix);

/*@ assigns *end;
    ensures radix == 10 && -\inf(long long) <= \decimal(text) <= \inf(long long) ==> res == \decimal(text); @*/
long long strtoll(const char *text, char **end, int radix);

/*@ assigns *end;
    ensures radix == 10 && 0 <= \decimal(text) <= \inf(unsigned long) ==> res == \decimal(text); @*/
unsigned long strtoul(const char *text, char **end, int radix);

/*@ assigns *end;
    ensures radix == 10 && 0 <= \decimal(text) <= \inf(unsigned long long) ==> res == \decimal(text); @*/
unsigned long long strtoull(const char *text, char **end, int radix);

/*@ ensures true; @*/ double atof(const char *text);
/*@ assigns *end; @*/ double strtod(const char *text, char **end);
/*@ assigns *end; @*/ float strtof(const char *text, char **end);

/*@ ensures res >= 0; reuses \nothing; happens true; @*/ int rand(void);
/*@ assigns *seed; ensures res >= 0; quiet; @*/ int rand_r(unsigned *seed);
/*@ ensures 0 <= res <= 0x7fffffff; reuses \nothing; happens true; @*/ long random(void);
/*@ ensures 0 <= res <= 0x7fffffff; @*/ long lrand48(void);
/*@ ensures -0x80000000 <= res <= 0x7fffffff; @*/ long mrand48(void);
/*@ ensures true; @*/ double drand48(void);
/*@ reuses \nothing; @*/ void srand(unsigned seed);
/*@ reuses \nothing; @*/ void srandom(unsigned seed);
/*@ ensures true; @*/ void srand48(long seed);

/*@ input \result; happens true; @*/ char *getenv(const char *name);
/*@ input \result; happens true; @*/ char *secure_getenv(const char *name);
/*@ ensures -1 <= res <= 0; overwrites; happens true; @*/ int setenv(const char *name, const char *value, int replace);
/*@ ensures -1 <= res <= 0; overwrites; happens true; @*/ int unsetenv(const char *name);
/*@ waits; @*/ int system(const char *command);
/*@ assigns name[0 ..]; ensures res >= -1; happens res < 1024; @*/ int mkstemp(char *name);

/*@ requires dom(items, 0, count * each); assigns items[0 .. count * each - 1]; callbacks; @*/
void qsort(void *items, size_t count, size_t each, int (*compare)(const void *, const void *));

/*@ requires dom(items, 0, count * each); callbacks;
    ensures res == null || items <= res < items + count * each; @*/
void *bsearch(const void *key, const void *items, size_t count, size_t each, int (*compare)(const void *, const void *));

/*@ retains; @*/
int atexit(void (*handler)(void));

/*@ ensures false; @*/ void exit(int status);
/*@ ensures false; @*/ void _Exit(int status);
/*@ ensures false; @*/ void quick_exit(int status);
/*@ ensures false; @*/ void abort(void);

/*@ ensures res == &errno; quiet; @*/
int *__errno_location(void);
