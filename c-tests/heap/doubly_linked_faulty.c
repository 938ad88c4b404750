/* doubly_linked.c with a fault: a back link skips a node. */
#include <stdlib.h>

struct node { int val; struct node *prev, *next; };

/*@ pred dll<before, n> == self = null & n = 0
      or self::node<_, before, q> * q::dll<self, n - 1> inv n >= 0; @*/

/*@ requires x::dll<_, n> * y::node<_, _, _>;
    ensures res::dll<null, n + 1>; @*/                     //= postcondition proved
struct node *push(struct node *x, struct node *y)
{
    y->prev = NULL;
    y->next = x;
    if (x)
        x->prev = y;
    return y;
}

/*@ requires x::dll<p, n> & n > 0;
    ensures res::dll<p, n - 1>; @*/                        //= postcondition proved
struct node *pop(struct node *x)
{
    struct node *rest = x->next;
    if (rest)
        rest->prev = x->prev;
    free(x);                                               //= heap-access proved
    return rest;
}

/*@ requires x::dll<p, n> * y::dll<_, m> & n > 0;
    ensures x::dll<p, n + m>; @*/                          //= postcondition violated
void append(struct node *x, struct node *y)
{
    if (x->next) {
        append(x->next, y);
        return;
    }
    x->next = y;
    if (y)
        y->prev = x->prev;
}
