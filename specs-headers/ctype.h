/* <ctype.h>. Beyond ASCII the answer depends on the locale, so nothing is said of it.
 *
 * overproof defines __NO_CTYPE, which makes glibc declare these as functions. Its tables are at the
 * end, for code that was preprocessed already. */

#define DIGIT ('0' <= c <= '9')
#define UPPER ('A' <= c <= 'Z')
#define LOWER ('a' <= c <= 'z')
#define ASCII (-1 <= c < 128)

/* What happens is what glibc does in the C locale: it gives a bit of its table. */
#define IN_TABLE (-128 <= c <= 255)

/*@ ensures DIGIT ==> res != 0;
    ensures !DIGIT ==> res == 0; quiet;
    happens IN_TABLE && res == (DIGIT ? 0x800 : 0); @*/
int isdigit(int c);

/*@ ensures (DIGIT || 'a' <= c <= 'f' || 'A' <= c <= 'F') ==> res != 0;
    ensures !(DIGIT || 'a' <= c <= 'f' || 'A' <= c <= 'F') ==> res == 0; quiet;
    happens IN_TABLE && res == ((DIGIT || 'a' <= c <= 'f' || 'A' <= c <= 'F') ? 0x1000 : 0); @*/
int isxdigit(int c);

/*@ ensures UPPER ==> res != 0;
    ensures ASCII && !UPPER ==> res == 0; quiet;
    happens IN_TABLE && res == (UPPER ? 0x100 : 0); @*/
int isupper(int c);

/*@ ensures LOWER ==> res != 0;
    ensures ASCII && !LOWER ==> res == 0; quiet;
    happens IN_TABLE && res == (LOWER ? 0x200 : 0); @*/
int islower(int c);

/*@ ensures (UPPER || LOWER) ==> res != 0;
    ensures ASCII && !(UPPER || LOWER) ==> res == 0; quiet;
    happens IN_TABLE && res == ((UPPER || LOWER) ? 0x400 : 0); @*/
int isalpha(int c);

/*@ ensures (UPPER || LOWER || DIGIT) ==> res != 0;
    ensures ASCII && !(UPPER || LOWER || DIGIT) ==> res == 0; quiet;
    happens IN_TABLE && res == ((UPPER || LOWER || DIGIT) ? 8 : 0); @*/
int isalnum(int c);

/*@ ensures (9 <= c <= 13 || c == ' ') ==> res != 0;
    ensures ASCII && !(9 <= c <= 13 || c == ' ') ==> res == 0; quiet;
    happens IN_TABLE && res == ((9 <= c <= 13 || c == ' ') ? 0x2000 : 0); @*/
int isspace(int c);

/*@ ensures (c == 9 || c == ' ') ==> res != 0;
    ensures ASCII && !(c == 9 || c == ' ') ==> res == 0; quiet;
    happens IN_TABLE && res == ((c == 9 || c == ' ') ? 1 : 0); @*/
int isblank(int c);

/*@ ensures (0 <= c < 32 || c == 127) ==> res != 0;
    ensures ASCII && !(0 <= c < 32 || c == 127) ==> res == 0; quiet;
    happens IN_TABLE && res == ((0 <= c < 32 || c == 127) ? 2 : 0); @*/
int iscntrl(int c);

/*@ ensures (32 <= c < 127) ==> res != 0;
    ensures ASCII && !(32 <= c < 127) ==> res == 0; quiet;
    happens IN_TABLE && res == ((32 <= c < 127) ? 0x4000 : 0); @*/
int isprint(int c);

/*@ ensures (32 < c < 127) ==> res != 0;
    ensures ASCII && !(32 < c < 127) ==> res == 0; quiet;
    happens IN_TABLE && res == ((32 < c < 127) ? 0x8000 : 0); @*/
int isgraph(int c);

/*@ ensures (32 < c < 127 && !UPPER && !LOWER && !DIGIT) ==> res != 0;
    ensures ASCII && !(32 < c < 127 && !UPPER && !LOWER && !DIGIT) ==> res == 0; quiet;
    happens IN_TABLE && res == ((32 < c < 127 && !UPPER && !LOWER && !DIGIT) ? 4 : 0); @*/
int ispunct(int c);

/*@ ensures (0 <= c < 128) ==> res != 0;
    ensures !(0 <= c < 128) ==> res == 0; quiet; happens res == (0 <= c < 128 ? 1 : 0); @*/
int isascii(int c);

/* In a Turkish locale, i and I do not map to each other. */
/*@ ensures LOWER && c != 'i' ==> res == c - 32; ensures ASCII && !LOWER ==> res == c;
    ensures -128 <= c <= 255 ==> -128 <= res <= 255; quiet; @*/
int toupper(int c);

/*@ ensures UPPER && c != 'I' ==> res == c + 32; ensures ASCII && !UPPER ==> res == c;
    ensures -128 <= c <= 255 ==> -128 <= res <= 255; quiet; @*/
int tolower(int c);

/*@ ensures res == (c & 127); quiet; @*/
int toascii(int c);

/*@ ensures res != null; quiet; @*/
const unsigned short **__ctype_b_loc(void);

/*@ ensures res != null; ensures \forall integer c; -128 <= c <= 255 ==> -128 <= (*res)[c] <= 255; quiet; @*/
const int **__ctype_toupper_loc(void);

/*@ ensures res != null; ensures \forall integer c; -128 <= c <= 255 ==> -128 <= (*res)[c] <= 255; quiet; @*/
const int **__ctype_tolower_loc(void);
