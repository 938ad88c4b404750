/* Each line that ends in `//!` gets a warning with those words, and no other line gets a problem. */
#include <stddef.h>
struct node { int val; struct node *next; };
int g;

/*@ requires n > 10 && n < 5; @*/                          //! no state meets
int contradiction(int n) { return n; }
/*@ requires c > 300; @*/                                  //! no state meets
int beyond_type(unsigned char c) { return c; }
/*@ requires a < b && b < c && c < a; @*/                  //! no state meets
int cycle(int a, int b, int c);
/*@ requires \valid(p) && p == NULL; @*/                   //! no state meets
int valid_null(int *p) { return 0; }
/*@ requires x::node<_, _> * x::node<_, _>; @*/            //! no state meets
int owned_twice(struct node *x) { return 0; }
/*@ requires n > 0 ensures res == 1;
    requires n > \inf ensures res == 2; @*/                //! no state meets
int second_case(int n) { return 1; }
/*@ requires n > 0;
    case { n < 0 -> ensures res == 0;                      //! no state meets
           n > 0 -> ensures res == 1; } @*/
int arm(int n) { return 1; }
/*@ requires n > 0;
    behavior never: assumes n < 0; ensures res == 0; @*/   //! no state meets
int behavior(int n) { return 1; }
/*@ requires n > 0; @*/                                    //! no state meets
int declared_twice(int n);
/*@ requires n < 0; @*/                                    //! no state meets
int declared_twice(int n) { return n; }

/*@ ensures res > 0;
    ensures res < 0; @*/                                   //! cannot meet
int promises(void);
/*@ ensures res > 255; @*/                                 //! cannot meet
unsigned char byte(void);
/*@ assigns \nothing; ensures g == \old(g) + 1; @*/        //! cannot meet
void forgets_assigns(void);
/*@ assigns g; ensures g == \old(g) + 1; @*/
void counts(void);
/*@ ensures \false; @*/
void never_returns(void);
/*@ ensures res == n + 1 or ioc; @*/
int may_overflow(int n);
/*@ pred ring<> == self::node<_, q> * q::ring<>; @*/       //! no base case

/*@ ensures result == n && result >= n; @*/                //! is not declared
int misspelt(int n) { return 0; }
/*@ requires k == n ensures res == k; @*/
int logical(int n) { return n; }
/*@ requires flags & 4 == 4; @*/                           //! only counts as zero or not
int mask(int flags) { return 0; }
/*@ requires n > 0 && n & 1; @*/                           //! grouped this formula differently
int regrouped(int n) { return 0; }
/*@ requires (n > 0 && n < 9 & n != 3) || n == 10 | n == 11; @*/
int same_meaning(int n) { return 0; }
/*@ requires n != -1u; @*/                                 //! does not wrap
int negated(unsigned n) { return 0; }
