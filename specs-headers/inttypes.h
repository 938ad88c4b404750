/* <inttypes.h>. */

/*@ quiet; requires n > -\inf ensures res == abs(n); requires n == -\inf ensures ioc; @*/
intmax_t imaxabs(intmax_t n);

/*@ overwrites; requires b != 0 && (a != -\inf || b != -1) ensures true;
    requires a == -\inf && b == -1 ensures ioc; @*/
imaxdiv_t imaxdiv(intmax_t a, intmax_t b);

/*@ assigns *end;
    ensures radix == 10 && -\inf(intmax_t) <= \decimal(text) <= \inf(intmax_t) ==> res == \decimal(text); @*/
intmax_t strtoimax(const char *text, char **end, int radix);

/*@ assigns *end; ensures radix == 10 && 0 <= \decimal(text) <= \inf(uintmax_t) ==> res == \decimal(text); @*/
uintmax_t strtoumax(const char *text, char **end, int radix);
