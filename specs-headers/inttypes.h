/* <inttypes.h>. */

/*@ requires n > -\inf ensures res == abs(n); requires n == -\inf ensures ioc; @*/
intmax_t imaxabs(intmax_t n);

/*@ assigns *end; loose;
    ensures radix == 10 && -\inf(intmax_t) <= \decimal(text) <= \inf(intmax_t) ==> res == \decimal(text); @*/
intmax_t strtoimax(const char *text, char **end, int radix);

/*@ assigns *end; loose; ensures radix == 10 && 0 <= \decimal(text) <= \inf(uintmax_t) ==> res == \decimal(text); @*/
uintmax_t strtoumax(const char *text, char **end, int radix);
