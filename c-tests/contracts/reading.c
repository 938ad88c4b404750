// marked lines only
// flags: --target x86_64-linux-gnu
/* What a clause means, and which code it is about. */

/*@ requires n > 0;
    ensures n > 0 && res & 1; @*/                          //= postcondition violated
int odd(int n) { return 2; }

/*@ requires n == 1 && a | b; @*/
int either(int n, int a, int b) { return n + 1; }          //= signed-overflow proved

/*@ requires n > 0 & n < 9 | n = 20 ensures res = n; @*/   //= postcondition proved
int hip(int n) { return n; }

/*@ ensures res == sizeof(long double); @*/                //= postcondition flagged
int size(void) { return 8; }

/*@ requires \forall integer i; 0 <= i < 2 ==> v[i] == i; @*/
int changing(volatile int *v, int n) { return n + 1; }     //= signed-overflow flagged

/*@ requires n < 100; @*/
int next(int n);
/*@ case { n < 0 -> ensures res == 0; n >= 0 -> ensures res == n + 1; } @*/
int next(int n) { return n < 0 ? 0 : n + 1; }              //= signed-overflow proved
int beyond(void) { return next(100); }                     //= precondition violated

/*@ requires p::int<v> ensures p::int<v>; @*/
int repeated(int *p);
/*@ requires p::int<v> ensures p::int<v>; @*/
int repeated(int *p) { return *p + 1; }                    //= signed-overflow violated

/*@ predicate zero(int *p) = *p == 0;
    predicate zero(char *p) = *p == 0; @*/
/*@ requires \valid(p) && zero(p); @*/
int overloaded(int *p) { return *p + 1; }                  //= signed-overflow proved

int nested(void)
{
    int i, j = 0, k = 0;
    for (i = 0; i < 10; i++)
        /*@ loop invariant i < 10; @*/                     //= invariant proved
        for (int m = 0; m < 10; m++)
            k = m;
    for (i = 0; i < 10; i++)
        /*@ loop invariant j == 0 || j == 10; @*/          //= invariant flagged
        for (j = 0; j < 10; j++)
            ;
    return k;
}

int in_body(void)
{
    int i = 0, k = 0;
    for (; i < 10; i++)
        /*@ assert i == 0; @*/                             //= assertion violated
        k = i;
    return k;
}

int registers(void)
{
    int s = 0;
    /*@ loop assigns i; @*/                                //= invariant flagged
    for (int i = 0; i < 10; i++)
        s++;
    /*@ loop assigns i, s; @*/                             //= invariant proved
    for (int i = 0; i < 10; i++)
        s++;
    return s;
}

struct flags { unsigned a : 3, b : 3; };
/*@ assigns p->a; @*/                                      //= postcondition flagged
void neighbour(struct flags *p) { p->b = 0; }
/*@ assigns p->b; @*/                                      //= postcondition proved
void own_field(struct flags *p) { p->b = 0; }

/*@ requires n < 100; @*/
#ifdef NEVER
long versions(long n) { return n + 2; }
#else
int versions(int n) { return n + 1; }                      //= signed-overflow proved
#endif
