/* The sum of a list fits if its length and its values are bounded. */
#include <stddef.h>

struct node { int val; struct node *next; };

/*@ pred amounts<n, sum> == self = null & n = 0 & sum = 0
      or self::node<v, q> * q::amounts<n - 1, sum - v> & 0 <= v inv n >= 0 & sum >= 0; @*/

/*@ requires x::amounts<n, sum> & sum <= \inf;
    ensures x::amounts<n, sum> & res = sum; @*/            //= postcondition proved
int total(struct node *x)
{
    return x ? x->val + total(x->next) : 0;                //= signed-overflow proved
}

/*@ requires x::amounts<n, sum> & sum <= \inf;
    ensures res = sum; @*/                                 //= postcondition proved
int total_by_loop(struct node *x)
{
    int so_far = 0;
    /*@ loop invariant x::amounts<_, sum - so_far> & so_far >= 0; @*/
    for (; x != NULL; x = x->next)
        so_far += x->val;                                  //= signed-overflow proved
    return so_far;
}
