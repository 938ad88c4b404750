/* Insertion sort keeps the length and the least value, and sorts. */
#include <stddef.h>

struct node { int val; struct node *next; };

/*@ // The least value of an empty list is infinity.
    pred list<n, low> == self = null & n = 0 & low = \inf
      or self::node<v, q> * q::list<n - 1, rest> & low = min(v, rest) inv n >= 0 & low <= \inf;
    pred sorted<n, low> == self = null & n = 0 & low = \inf
      or self::node<low, q> * q::sorted<n - 1, rest> & low <= rest inv n >= 0 & low <= \inf; @*/

/*@ requires x::sorted<n, a> * y::node<v, _>;
    ensures res::sorted<n + 1, min(a, v)>; @*/             //= postcondition proved
struct node *insert(struct node *x, struct node *y)
{
    if (x == NULL || y->val <= x->val) {
        y->next = x;
        return y;
    }
    x->next = insert(x->next, y);
    return x;
}

/*@ requires x::list<n, low>;
    ensures res::sorted<n, low>; @*/                       //= postcondition proved
struct node *sort(struct node *x)
{
    struct node *done = NULL;
    /*@ loop invariant x::list<i, a> * done::sorted<j, b> & i + j = n & low = min(a, b); @*/
    while (x) {
        struct node *next = x->next;
        done = insert(done, x);
        x = next;
    }
    return done;
}
