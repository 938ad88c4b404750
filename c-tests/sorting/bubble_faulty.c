/* bubble.c with a fault: it stops after one pass. */
#include <stddef.h>

struct node { int val; struct node *next; };

/*@ // The least value of an empty list is infinity.
    pred list<n, low> == self = null & n = 0 & low = \inf
      or self::node<v, q> * q::list<n - 1, rest> & low = min(v, rest) inv n >= 0 & low <= \inf;
    pred sorted<n, low> == self = null & n = 0 & low = \inf
      or self::node<low, q> * q::sorted<n - 1, rest> & low <= rest inv n >= 0 & low <= \inf; @*/

/*@ lemma self::sorted<n, low> -> self::list<n, low>; @*/

/*@ requires x::node<v, q> * q::list<n, rest>;
    ensures x::sorted<n + 1, v> & v <= rest & res = 0 or x::list<n + 1, min(v, rest)> & res = 1; @*/ //= postcondition proved
int pass(struct node *x)
{
    if (x->next == NULL)
        return 0;
    int here = x->val, there = x->next->val;
    if (here <= there)
        return pass(x->next);
    x->val = there;
    x->next->val = here;
    pass(x->next);
    return 1;
}

/*@ requires x::list<n, low>;
    ensures x::sorted<n, low>; @*/                         //= postcondition violated
void sort(struct node *x)
{
    /*@ loop invariant x::list<n, low>; @*/
    while (x && pass(x))
        break;
}
