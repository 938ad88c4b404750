/* <ctype.h>. Beyond ASCII the answer depends on the locale, so nothing is said of it.
 *
 * overproof defines __NO_CTYPE, which makes glibc declare these as functions. Its tables are at the
 * end, for code that was preprocessed already. */

#define DIGIT ('0' <= c <= '9')
#define UPPER ('A' <= c <= 'Z')
#define LOWER ('a' <= c <= 'z')
#define ASCII (-1 <= c < 128)

/*@ ensures DIGIT ==> res != 0;
    ensures !DIGIT ==> res == 0; @*/
int isdigit(int c);

/*@ ensures (DIGIT || 'a' <= c <= 'f' || 'A' <= c <= 'F') ==> res != 0;
    ensures !(DIGIT || 'a' <= c <= 'f' || 'A' <= c <= 'F') ==> res == 0; @*/
int isxdigit(int c);

/*@ ensures UPPER ==> res != 0;
    ensures ASCII && !UPPER ==> res == 0; @*/
int isupper(int c);

/*@ ensures LOWER ==> res != 0;
    ensures ASCII && !LOWER ==> res == 0; @*/
int islower(int c);

/*@ ensures (UPPER || LOWER) ==> res != 0;
    ensures ASCII && !(UPPER || LOWER) ==> res == 0; @*/
int isalpha(int c);

/*@ ensures (UPPER || LOWER || DIGIT) ==> res != 0;
    ensures ASCII && !(UPPER || LOWER || DIGIT) ==> res == 0; @*/
int isalnum(int c);

/*@ ensures (9 <= c <= 13 || c == ' ') ==> res != 0;
    ensures ASCII && !(9 <= c <= 13 || c == ' ') ==> res == 0; @*/
int isspace(int c);

/*@ ensures (c == 9 || c == ' ') ==> res != 0;
    ensures ASCII && !(c == 9 || c == ' ') ==> res == 0; @*/
int isblank(int c);

/*@ ensures (0 <= c < 32 || c == 127) ==> res != 0;
    ensures ASCII && !(0 <= c < 32 || c == 127) ==> res == 0; @*/
int iscntrl(int c);

/*@ ensures (32 <= c < 127) ==> res != 0;
    ensures ASCII && !(32 <= c < 127) ==> res == 0; @*/
int isprint(int c);

/*@ ensures (32 < c < 127) ==> res != 0;
    ensures ASCII && !(32 < c < 127) ==> res == 0; @*/
int isgraph(int c);

/*@ ensures (32 < c < 127 && !UPPER && !LOWER && !DIGIT) ==> res != 0;
    ensures ASCII && !(32 < c < 127 && !UPPER && !LOWER && !DIGIT) ==> res == 0; @*/
int ispunct(int c);

/*@ ensures (0 <= c < 128) ==> res != 0;
    ensures !(0 <= c < 128) ==> res == 0; @*/
int isascii(int c);

/* In a Turkish locale, i and I do not map to each other. */
/*@ loose; ensures LOWER && c != 'i' ==> res == c - 32; ensures ASCII && !LOWER ==> res == c;
    ensures -128 <= c <= 255 ==> -128 <= res <= 255; @*/
int toupper(int c);

/*@ loose; ensures UPPER && c != 'I' ==> res == c + 32; ensures ASCII && !UPPER ==> res == c;
    ensures -128 <= c <= 255 ==> -128 <= res <= 255; @*/
int tolower(int c);

/*@ ensures res == (c & 127); @*/
int toascii(int c);

/*@ loose; ensures res != null; @*/
const unsigned short **__ctype_b_loc(void);

/*@ loose; ensures res != null; ensures \forall integer c; -128 <= c <= 255 ==> -128 <= (*res)[c] <= 255; @*/
const int **__ctype_toupper_loc(void);

/*@ loose; ensures res != null; ensures \forall integer c; -128 <= c <= 255 ==> -128 <= (*res)[c] <= 255; @*/
const int **__ctype_tolower_loc(void);
