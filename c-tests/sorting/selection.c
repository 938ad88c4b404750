/* Selection sort takes the least node out, again and again. */
#include <limits.h>
#include <stddef.h>

struct node { int val; struct node *next; };

/*@ // The least value of an empty list is infinity.
    pred list<n, low> == self = null & n = 0 & low = \inf
      or self::node<v, q> * q::list<n - 1, rest> & low = min(v, rest) inv n >= 0 & low <= \inf;
    pred sorted<n, low> == self = null & n = 0 & low = \inf
      or self::node<low, q> * q::sorted<n - 1, rest> & low <= rest inv n >= 0 & low <= \inf; @*/

/*@ requires x::list<n, low>;
    ensures x::list<n, low> & res = low; @*/               //= postcondition proved
int least(struct node *x)
{
    if (x == NULL)
        return INT_MAX;
    int rest = least(x->next);
    return x->val < rest ? x->val : rest;
}

/* Moves a node that holds the least value to the front. */
/*@ requires x::list<n, low> & n > 0;
    ensures res::node<low, q> * q::list<n - 1, rest> & low <= rest; @*/ //= postcondition proved
struct node *select_least(struct node *x)
{
    if (x->val <= least(x->next))
        return x;
    struct node *first = select_least(x->next);
    x->next = first->next;
    first->next = x;
    return first;
}

/*@ requires x::list<n, low>;
    ensures res::sorted<n, low>; @*/                       //= postcondition proved
struct node *sort(struct node *x)
{
    if (x == NULL)
        return NULL;
    struct node *first = select_least(x);
    first->next = sort(first->next);
    return first;
}
