// marked lines only
/* A clause that is left out neither proves nor refutes anything. */

/*@ behavior low: assumes n < 5; ensures \result == n; @*/
int same(int n)
{
    /*@ for low: assert n < 5; @*/                         //= assertion unrefuted
    /*@ for low: loop invariant n < 5; loop invariant n < 4; @*/ //= invariant unrefuted
    for (int i = 0; i < 2; i++)
        ;
    return n;
}

//@ ghost int calls = 0, spare[2];
/*@ requires calls < 10;
    ensures calls == \old(calls) + 1; @*/                  //= postcondition unrefuted
void tick(void)
{
    //@ ghost calls++;
}

/*@ check requires n < 5; @*/
int only_checked(int n) { return n + 1; }                  //= signed-overflow flagged

/*@ admit ensures res == 1; @*/
int admitted(void);
int trusts(void) { return 1 / admitted(); }                //= division-by-zero flagged

/*@ ensures res == \sum(1, 3, \lambda integer k; k); @*/
int six(void);
int no_witness(void) { return 1 / six(); }                 //= division-by-zero unrefuted

/*@ requires n < 0 ensures res == \sum(1, 3, \lambda integer k; k);
    requires n >= 0 ensures res > 0; @*/
int two_cases(int n) { return n + 1; }                     //= signed-overflow violated

int table[8];
/*@ logic integer level(integer i) reads table[i]; @*/
/*@ assigns \nothing; ensures res == level(i); @*/
int get(int i);
int changed(void)
{
    int a = get(0);
    table[0] ^= 1;
    return 1 / (get(0) == a);                              //= division-by-zero flagged
}

/*@ logic integer code(integer i); @*/
/*@ assigns \nothing; ensures res == code(i); @*/
int encode(int i);
int unchanged(void)
{
    int a = encode(0);
    table[0] ^= 1;
    return 1 / (encode(0) == a);                           //= division-by-zero proved
}
