// marked lines only
/* `ioc` excuses an overflow, and no obligation. */
#include <stdlib.h>

/*@ requires 1 <= d <= 10; @*/
int share(int d) { return 100 / d; }

/*@ requires n < \inf ensures res == n + 1; requires n == \inf ensures ioc; @*/
int next(int n)
{
    //@ assert n < \inf;                                   //= assertion flagged
    if (n == 2147483647)
        share(0);                                          //= precondition flagged
    return n + 1;                                          //= signed-overflow intended
}

/*@ ensures res == 42 or ioc; @*/                          //= postcondition flagged
int wrong(int n) { return n + 1; }

/*@ ensures res == n + 1 or ioc; @*/                       //= postcondition proved
int right(int n) { return n + 1; }                         //= signed-overflow intended

/*@ ensures res == n + 1 or ioc; @*/                       //= postcondition proved
unsigned right_unsigned(unsigned n) { return n + 1; }      //= unsigned-wrap intended
int promises_nothing(unsigned n) { return 1 / right_unsigned(n); } //= division-by-zero flagged

/*@ ensures ioc;
    ensures res > 0; @*/                                   //= postcondition flagged
int other_clause(int n) { return n + 1; }

int total;
/*@ assigns \nothing;                                      //= postcondition flagged
    ensures ioc; @*/
int writes(int n) { total = 1; return n + 1; }

/*@ ensures ioc; @*/
int loops(int n)
{
    /*@ loop invariant i < 3; @*/                          //= invariant flagged
    for (int i = 0; i < 5; i++)
        n++;
    return n;
}

/*@ requires p::int<v> ensures ioc; @*/
int reads(int *p)
{
    free(p);
    return *p + 1;                                         //= heap-access flagged
}

/*@ ensures ioc; @*/
int divides(int n) { return 1 / (n + 1); }                 //= division-by-zero flagged

/*@ requires n == \inf ensures ioc; @*/
int after_wrapping(unsigned n)
{
    unsigned m = n + 1;                                    //= unsigned-wrap intended
    //@ assert m > n;                                      //= assertion flagged
    return share(m);                                       //= precondition flagged
}

/*@ requires n >= 0; ensures res == start + n or ioc; @*/  //= postcondition proved
int counts(int start, int n)
{
    int sum = start;
    /*@ loop invariant 0 <= i <= n && sum == start + i; @*/ //= invariant proved
    for (int i = 0; i < n; i++)
        sum++;                                             //= signed-overflow intended
    return sum;
}

int wrapped_count;

/*@ assigns \nothing;                                      //= postcondition flagged
    ensures res == n + 1 or ioc; @*/
int writes_after_wrapping(int n)
{
    int m = n + 1;                                         //= signed-overflow intended
    if (m < n)
        wrapped_count = 1;
    return m;
}

/*@ assigns wrapped_count;                                 //= postcondition proved
    ensures res == n + 1 or ioc; @*/
int may_write_after_wrapping(int n)
{
    int m = n + 1;                                         //= signed-overflow intended
    if (m < n)
        wrapped_count = 1;
    return m;
}
