/* segments.c with a fault: the second list is put after the first node. */
#include <stddef.h>

struct node { int val; struct node *next; };

/*@ pred seg<end, n> == self = end & n = 0
      or self::node<_, q> * q::seg<end, n - 1> inv n >= 0;
    lemma self::seg<mid, a> * mid::seg<end, b> -> self::seg<end, a + b>; @*/

/*@ requires x::seg<null, n> & n <= \inf;
    ensures x::seg<null, n> & res = n; @*/                 //= postcondition proved
int length(struct node *x)
{
    int count = 0;
    /*@ loop invariant x::seg<at, count> * at::seg<null, n - count>; @*/ //= invariant proved
    for (struct node *at = x; at != NULL; at = at->next)
        count++;                                           //= signed-overflow proved
    return count;
}

/*@ requires x::seg<null, n> * y::seg<null, m> & n > 0;
    ensures x::seg<null, n + m>; @*/                       //= postcondition violated
void append(struct node *x, struct node *y)
{
    struct node *at = x;
    /*@ loop invariant x::seg<at, a> * at::seg<null, n - a> & at != null; @*/
    while (at->next != NULL)
        at = at->next;
    x->next = y;
}
