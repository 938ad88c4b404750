/* merge.c with a fault: two values in order are taken for a sorted list. */
#include <stddef.h>

struct node { int val; struct node *next; };

/*@ // The least value of an empty list is infinity.
    pred list<n, low> == self = null & n = 0 & low = \inf
      or self::node<v, q> * q::list<n - 1, rest> & low = min(v, rest) inv n >= 0 & low <= \inf;
    pred sorted<n, low> == self = null & n = 0 & low = \inf
      or self::node<low, q> * q::sorted<n - 1, rest> & low <= rest inv n >= 0 & low <= \inf; @*/

/*@ requires x::sorted<n, a> * y::sorted<m, b>;
    ensures res::sorted<n + m, min(a, b)>; @*/             //= postcondition proved
struct node *merge(struct node *x, struct node *y)
{
    if (x == NULL)
        return y;
    if (y == NULL)
        return x;
    if (x->val <= y->val) {
        x->next = merge(x->next, y);
        return x;
    }
    y->next = merge(x, y->next);
    return y;
}

/* Takes every second node out of x. */
/*@ requires x::list<n, low>;
    ensures x::list<i, a> * res::list<j, b> & i + j = n & j <= i <= j + 1 & low = min(a, b); @*/
struct node *split(struct node *x)
{
    if (x == NULL || x->next == NULL)
        return NULL;
    struct node *second = x->next;
    x->next = second->next;
    second->next = split(x->next);
    return second;
}

/*@ requires x::list<n, low>;
    ensures res::sorted<n, low>; @*/                       //= postcondition violated
struct node *sort(struct node *x)
{
    if (x == NULL || x->next == NULL || x->val <= x->next->val)
        return x;
    struct node *half = split(x);
    return merge(sort(x), sort(half));
}
