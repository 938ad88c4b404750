/* <string.h> and <strings.h>.
 *
 * A function of the library writes nothing but errno unless its contract says so. docs/libraries.md
 * explains `input`, `happens`, `sizes` and the other clauses. */

/*@ // The first difference between two strings within n bytes, or 0.
    logic integer \order(const unsigned char *a, const unsigned char *b, integer n) =
      n <= 0 ? 0 : a[0] != b[0] ? a[0] - b[0] : a[0] == 0 ? 0 : \order(a + 1, b + 1, n - 1);

    // The same for bytes that no zero ends.
    logic integer \byte_order(const unsigned char *a, const unsigned char *b, integer n) =
      n <= 0 ? 0 : a[0] != b[0] ? a[0] - b[0] : \byte_order(a + 1, b + 1, n - 1);

    // The first index from i on and below n that holds c, or n.
    logic integer \find(const unsigned char *s, integer c, integer i, integer n) =
      i >= n || s[i] == c ? i : \find(s, c, i + 1, n); @*/

/*@ requires dom(to, 0, n) && dom(from, 0, n); sizes n; assigns to[0 .. n - 1];
    ensures res == to && \copied(to, from, n); quiet; @*/
void *memcpy(void *to, const void *from, size_t n);

/*@ requires dom(to, 0, n) && dom(from, 0, n); sizes n; assigns to[0 .. n - 1];
    ensures res == to && \copied(to, from, n); quiet; @*/
void *memmove(void *to, const void *from, size_t n);

/*@ requires dom(to, 0, n) && dom(from, 0, n); sizes n; assigns to[0 .. n - 1];
    ensures res == to + n && \copied(to, from, n); quiet; @*/
void *mempcpy(void *to, const void *from, size_t n);

/*@ requires dom(to, 0, n) && dom(from, 0, n); sizes n; assigns to[0 .. n - 1];
    ensures \copied(to, from, n); quiet; @*/
void bcopy(const void *from, void *to, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1];
    ensures res == to && \filled(to, (unsigned char)c, n); quiet; @*/
void *memset(void *to, int c, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1]; ensures \filled(to, 0, n); quiet; @*/
void bzero(void *to, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1]; ensures \filled(to, 0, n); quiet; @*/
void explicit_bzero(void *to, size_t n);

/*@ requires dom(a, 0, n) && dom(b, 0, n);
    ensures \byte_order(a, b, n) < 0 ==> res < 0;
    ensures \byte_order(a, b, n) == 0 ==> res == 0;
    ensures \byte_order(a, b, n) > 0 ==> res > 0; quiet; happens -1 <= res <= 1; @*/
int memcmp(const void *a, const void *b, size_t n);

/*@ requires dom(a, 0, n) && dom(b, 0, n);
    ensures \byte_order(a, b, n) == 0 ==> res == 0;
    ensures \byte_order(a, b, n) != 0 ==> res != 0; quiet; happens 0 <= res <= 1; @*/
int bcmp(const void *a, const void *b, size_t n);

/*@ ensures \find(s, (unsigned char)c, 0, n) >= n ==> res == null;
    ensures \find(s, (unsigned char)c, 0, n) < n ==> res == s + \find(s, (unsigned char)c, 0, n);
    ensures res == null || s <= res < s + n; quiet; @*/
void *memchr(const void *s, int c, size_t n);

/*@ requires dom(s, 0, n); ensures res == null || s <= res < s + n; quiet; @*/
void *memrchr(const void *s, int c, size_t n);

/*@ requires dom(s, 0, n) && dom(part, 0, m); ensures res == null || s <= res <= s + n - m; quiet; @*/
void *memmem(const void *s, size_t n, const void *part, size_t m);

/*@ ensures res == \strlen(s); quiet; @*/
size_t strlen(const char *s);

/*@ ensures res == \find(s, 0, 0, n) && res <= n; quiet; @*/
size_t strnlen(const char *s, size_t n);

/*@ requires dom(to, 0, \strlen(from) + 1); assigns to[0 .. \strlen(from)];
    ensures res == to && \copied(to, from, \old(\strlen(from)) + 1);
    ensures \strlen(to) == \old(\strlen(from)); quiet; @*/
char *strcpy(char *to, const char *from);

/*@ requires dom(to, 0, \strlen(from) + 1); assigns to[0 .. \strlen(from)];
    ensures res == to + \old(\strlen(from)) && \copied(to, from, \old(\strlen(from)) + 1); quiet; @*/
char *stpcpy(char *to, const char *from);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1]; ensures res == to; quiet; @*/
char *strncpy(char *to, const char *from, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1]; ensures to <= res <= to + n; quiet; @*/
char *stpncpy(char *to, const char *from, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1]; ensures res == \old(\strlen(from)); quiet; @*/
size_t strlcpy(char *to, const char *from, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1];
    ensures \old(\strlen(from)) <= res <= \old(\strlen(from)) + n; quiet; @*/
size_t strlcat(char *to, const char *from, size_t n);

/*@ assigns to[\strlen(to) .. \strlen(to) + \strlen(from)];
    ensures res == to && \copied(to + \old(\strlen(to)), from, \old(\strlen(from)) + 1); quiet; @*/
char *strcat(char *to, const char *from);

/*@ sizes n; assigns to[0 ..]; ensures res == to; quiet; @*/
char *strncat(char *to, const char *from, size_t n);

/*@ ensures \order(a, b, \inf(size_t)) < 0 ==> res < 0;
    ensures \order(a, b, \inf(size_t)) == 0 ==> res == 0;
    ensures \order(a, b, \inf(size_t)) > 0 ==> res > 0; quiet; happens -1 <= res <= 1; @*/
int strcmp(const char *a, const char *b);

/*@ ensures \order(a, b, n) < 0 ==> res < 0;
    ensures \order(a, b, n) == 0 ==> res == 0;
    ensures \order(a, b, n) > 0 ==> res > 0; quiet; happens -1 <= res <= 1; @*/
int strncmp(const char *a, const char *b, size_t n);

/*@ quiet; @*/ int strcasecmp(const char *a, const char *b);
/*@ quiet; @*/ int strncasecmp(const char *a, const char *b, size_t n);
/*@ ensures true; @*/ int strcoll(const char *a, const char *b);

/*@ requires dom(to, 0, n); assigns to[0 .. n - 1]; @*/
size_t strxfrm(char *to, const char *from, size_t n);

/*@ ensures \find(s, (unsigned char)c, 0, \strlen(s) + 1) > \strlen(s) ==> res == null;
    ensures \find(s, (unsigned char)c, 0, \strlen(s) + 1) <= \strlen(s)
      ==> res == s + \find(s, (unsigned char)c, 0, \strlen(s) + 1);
    ensures res == null || s <= res <= s + \strlen(s); quiet; @*/
char *strchr(const char *s, int c);

/*@ ensures res == null || s <= res <= s + \strlen(s); quiet; @*/
char *strrchr(const char *s, int c);

/*@ ensures res == null || s <= res <= s + \strlen(s); quiet; @*/
char *index(const char *s, int c);

/*@ ensures res == null || s <= res <= s + \strlen(s); quiet; @*/
char *rindex(const char *s, int c);

/*@ ensures res == null || s <= res <= s + \strlen(s) - \strlen(part); quiet; @*/
char *strstr(const char *s, const char *part);

/*@ ensures res == null || s <= res < s + \strlen(s); quiet; @*/
char *strpbrk(const char *s, const char *any);

/*@ ensures res <= \strlen(s); quiet; @*/ size_t strspn(const char *s, const char *any);
/*@ ensures res <= \strlen(s); quiet; @*/ size_t strcspn(const char *s, const char *any);

/*@ ensures res == null || \fresh(res, \strlen(s) + 1) && \copied(res, s, \strlen(s) + 1); happens true; @*/
char *strdup(const char *s);

/*@ ensures res == null || \fresh(res, \find(s, 0, 0, n) + 1); assigns \nothing; @*/
char *strndup(const char *s, size_t n);

/* It may overwrite the text that an earlier call gave. */
/*@ ensures res != null; overwrites; @*/
char *strerror(int code);

/*@ ensures 0 <= res <= 8 * sizeof(int); ensures n == 0 ==> res == 0; ensures n != 0 ==> res > 0; quiet; @*/
int ffs(int n);
