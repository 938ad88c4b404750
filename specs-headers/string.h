/* <string.h> and <strings.h>.
 *
 * A function of the library writes nothing but errno unless its contract says so. docs/libraries.md
 * explains `input`, `loose`, `sizes` and the other clauses. */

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
    ensures res == to && \copied(to, from, n); @*/
void *memcpy(void *to, const void *from, size_t n);

/*@ requires dom(to, 0, n) && dom(from, 0, n); sizes n; assigns to[0 .. n - 1];
    ensures res == to && \copied(to, from, n); @*/
void *memmove(void *to, const void *from, size_t n);

/*@ requires dom(to, 0, n) && dom(from, 0, n); sizes n; assigns to[0 .. n - 1];
    ensures res == to + n && \copied(to, from, n); @*/
void *mempcpy(void *to, const void *from, size_t n);

/*@ requires dom(to, 0, n) && dom(from, 0, n); sizes n; assigns to[0 .. n - 1];
    ensures \copied(to, from, n); @*/
void bcopy(const void *from, void *to, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1];
    ensures res == to && \filled(to, (unsigned char)c, n); @*/
void *memset(void *to, int c, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1]; ensures \filled(to, 0, n); @*/
void bzero(void *to, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1]; ensures \filled(to, 0, n); @*/
void explicit_bzero(void *to, size_t n);

/*@ requires dom(a, 0, n) && dom(b, 0, n);
    ensures \byte_order(a, b, n) < 0 ==> res < 0;
    ensures \byte_order(a, b, n) == 0 ==> res == 0;
    ensures \byte_order(a, b, n) > 0 ==> res > 0; @*/
int memcmp(const void *a, const void *b, size_t n);

/*@ requires dom(a, 0, n) && dom(b, 0, n);
    ensures \byte_order(a, b, n) == 0 ==> res == 0;
    ensures \byte_order(a, b, n) != 0 ==> res != 0; @*/
int bcmp(const void *a, const void *b, size_t n);

/*@ ensures \find(s, (unsigned char)c, 0, n) >= n ==> res == null;
    ensures \find(s, (unsigned char)c, 0, n) < n ==> res == s + \find(s, (unsigned char)c, 0, n);
    ensures res == null || s <= res < s + n; @*/
void *memchr(const void *s, int c, size_t n);

/*@ requires dom(s, 0, n); loose; ensures res == null || s <= res < s + n; @*/
void *memrchr(const void *s, int c, size_t n);

/*@ requires dom(s, 0, n) && dom(part, 0, m); loose; ensures res == null || s <= res <= s + n - m; @*/
void *memmem(const void *s, size_t n, const void *part, size_t m);

/*@ ensures res == \strlen(s); @*/
size_t strlen(const char *s);

/*@ ensures res == \find(s, 0, 0, n) && res <= n; @*/
size_t strnlen(const char *s, size_t n);

/*@ requires dom(to, 0, \strlen(from) + 1); assigns to[0 .. \strlen(from)];
    ensures res == to && \copied(to, from, \old(\strlen(from)) + 1);
    ensures \strlen(to) == \old(\strlen(from)); @*/
char *strcpy(char *to, const char *from);

/*@ requires dom(to, 0, \strlen(from) + 1); assigns to[0 .. \strlen(from)];
    ensures res == to + \old(\strlen(from)) && \copied(to, from, \old(\strlen(from)) + 1); @*/
char *stpcpy(char *to, const char *from);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1]; ensures res == to; @*/
char *strncpy(char *to, const char *from, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1]; loose; ensures to <= res <= to + n; @*/
char *stpncpy(char *to, const char *from, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1]; ensures res == \old(\strlen(from)); @*/
size_t strlcpy(char *to, const char *from, size_t n);

/*@ requires dom(to, 0, n); sizes n; assigns to[0 .. n - 1]; loose;
    ensures \old(\strlen(from)) <= res <= \old(\strlen(from)) + n; @*/
size_t strlcat(char *to, const char *from, size_t n);

/*@ assigns to[\strlen(to) .. \strlen(to) + \strlen(from)];
    ensures res == to && \copied(to + \old(\strlen(to)), from, \old(\strlen(from)) + 1); @*/
char *strcat(char *to, const char *from);

/*@ sizes n; assigns to[0 ..]; ensures res == to; @*/
char *strncat(char *to, const char *from, size_t n);

/*@ ensures \order(a, b, \inf(size_t)) < 0 ==> res < 0;
    ensures \order(a, b, \inf(size_t)) == 0 ==> res == 0;
    ensures \order(a, b, \inf(size_t)) > 0 ==> res > 0; @*/
int strcmp(const char *a, const char *b);

/*@ ensures \order(a, b, n) < 0 ==> res < 0;
    ensures \order(a, b, n) == 0 ==> res == 0;
    ensures \order(a, b, n) > 0 ==> res > 0; @*/
int strncmp(const char *a, const char *b, size_t n);

/*@ loose; @*/ int strcasecmp(const char *a, const char *b);
/*@ loose; @*/ int strncasecmp(const char *a, const char *b, size_t n);
/*@ loose; @*/ int strcoll(const char *a, const char *b);

/*@ requires dom(to, 0, n); assigns to[0 .. n - 1]; loose; @*/
size_t strxfrm(char *to, const char *from, size_t n);

/*@ ensures \find(s, (unsigned char)c, 0, \strlen(s) + 1) > \strlen(s) ==> res == null;
    ensures \find(s, (unsigned char)c, 0, \strlen(s) + 1) <= \strlen(s)
      ==> res == s + \find(s, (unsigned char)c, 0, \strlen(s) + 1);
    ensures res == null || s <= res <= s + \strlen(s); @*/
char *strchr(const char *s, int c);

/*@ loose; ensures res == null || s <= res <= s + \strlen(s); @*/
char *strrchr(const char *s, int c);

/*@ loose; ensures res == null || s <= res <= s + \strlen(s); @*/
char *index(const char *s, int c);

/*@ loose; ensures res == null || s <= res <= s + \strlen(s); @*/
char *rindex(const char *s, int c);

/*@ loose; ensures res == null || s <= res <= s + \strlen(s) - \strlen(part); @*/
char *strstr(const char *s, const char *part);

/*@ loose; ensures res == null || s <= res < s + \strlen(s); @*/
char *strpbrk(const char *s, const char *any);

/*@ loose; ensures res <= \strlen(s); @*/ size_t strspn(const char *s, const char *any);
/*@ loose; ensures res <= \strlen(s); @*/ size_t strcspn(const char *s, const char *any);

/*@ ensures res == null || \fresh(res, \strlen(s) + 1) && \copied(res, s, \strlen(s) + 1); @*/
char *strdup(const char *s);

/*@ ensures res == null || \fresh(res, \find(s, 0, 0, n) + 1); assigns \nothing; loose; @*/
char *strndup(const char *s, size_t n);

/*@ loose; ensures res != null; @*/
char *strerror(int code);

/*@ ensures 0 <= res <= 8 * sizeof(int); ensures n == 0 ==> res == 0; ensures n != 0 ==> res > 0; loose; @*/
int ffs(int n);
