// marked lines only
/* A type or constant that a function declares is seen only in its block. */
enum { LIMIT = 1000000 };
typedef int word;
struct cell { int value; };
int level;

int hides(void)
{
    //@ assert LIMIT == 1000000;                           //= assertion proved
    enum { LIMIT = 1, level = 7 };
    typedef char word;
    struct cell { char value; };
    //@ assert LIMIT == 1 && level == 7;                   //= assertion proved
    //@ assert sizeof(word) + sizeof(struct cell) == 2;    //= assertion proved
    {
        enum { LIMIT = 2 };
        //@ assert LIMIT == 2;                             //= assertion proved
    }
    {
        int LIMIT = 3;
        //@ assert LIMIT == 3;                             //= assertion proved
    }
    /*@ loop invariant 0 <= i <= LIMIT && i < 2; @*/       //= invariant proved
    for (int i = 0; i < LIMIT; i++) {}
    return 0;
}

int hides_parameter(int n)
{
    {
        enum { n = 4 };
        //@ assert n == 4;                                 //= assertion proved
    }
    //@ assert n == 4;                                     //= assertion violated
    return n;
}

/*@ requires 0 <= n <= LIMIT; @*/
int by_constant(int n) { return n * 10000; }               //= signed-overflow violated

/*@ requires 0 <= n <= sizeof(word); @*/
int by_typedef(int n) { return n * 1000000000; }           //= signed-overflow violated

/*@ requires 0 <= n <= sizeof(struct cell); @*/
int by_tag(int n) { return n * 1000000000; }               //= signed-overflow violated
