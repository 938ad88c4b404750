int total;

/*@ requires total < \inf ensures total' = total + 1; @*/  //= postcondition proved
void primed(void) { total++; }                             //= signed-overflow proved

/*@ requires total > -\inf; assigns total; ensures total == \old(total) - 1; */ //= postcondition proved
void old(void) { total--; }                                //= signed-overflow proved

/*@ assigns \nothing; */                                   //= postcondition violated
void writes(void) { total = 0; }

//@ requires 0 <= n <= 9;
int on_prototype(int n);
int on_prototype(int digit) { return digit * 1000; }       //= signed-overflow proved

int asserts(int a)
{
    //@ assert a % 2 < 2;                                  //= assertion proved
    a &= 7;
    //@ assert a < 7;                                      //= assertion violated
    return a;
}

void exclusive(int a, int b)
{
    //@ assert a < b ^^ a >= b;                            //= assertion proved
    //@ assert a <= b ^^ a >= b;                           //= assertion violated
}
