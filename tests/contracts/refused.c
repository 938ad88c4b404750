/* Each line that ends in `//!` gets an error with those words, and no other line gets a problem. */

/*@ wraps @*/
#define STIR(h) ((h) * 33u)
int after_macro(int a) { return a * 2; }

/*@ requires a < 5; @*/                                    //! belongs to no function
#if 0
int removed(int a) { return a; }
#endif
int after_removed(int a) { return a * 2; }

/*@ requires a < 5; @*/                                    //! belongs to no function
#include <stddef.h>
int after_include(int a) { return a * 2; }

int earlier(int a); /*@ requires a < 5; @*/                //! belongs to no function
int after_trailing(int a) { return a * 2; }

#define MIX(h) ((h) * 33u) /*@ wraps @*/                   //! belongs to no function
int after_definition(int a) { return a * 2; }

int statements(int a, int b)
{
    a = /*@ wraps @*/ a * 2;                               //! just before its statement
    b = b * 2; /*@ wraps @*/                               //! just before its statement
    return a * b;
}

#ifdef BIG
#define SIZE 100
#else
#define SIZE 10
#endif
/*@ requires a < SIZE; @*/                                 //! its meaning here is not known
int in_doubt(int a) { return a * 2; }
#undef SIZE
#define SIZE 1
