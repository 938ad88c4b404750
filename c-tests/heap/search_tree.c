/* A search tree, with infinities as the bounds of an empty one. */
#include <stddef.h>

struct tree { int key; struct tree *left, *right; };

/*@ pred bst<n, low, high> == self = null & n = 0 & low = \inf & high = -\inf
      or self::tree<k, l, r> * l::bst<a, l1, h1> * r::bst<b, l2, h2>
         & n = a + b + 1 & h1 <= k <= l2 & low = min(l1, k) & high = max(k, h2)
      inv n >= 0 & low <= \inf & high >= -\inf & (n = 0 or low <= high); @*/

/*@ requires t::bst<n, low, high> * fresh::tree<k, null, null>;
    ensures res::bst<n + 1, min(low, k), max(high, k)>; @*/ //= postcondition proved
struct tree *insert(struct tree *t, struct tree *fresh)
{
    if (t == NULL)
        return fresh;
    if (fresh->key < t->key)
        t->left = insert(t->left, fresh);
    else
        t->right = insert(t->right, fresh);
    return t;
}

/*@ requires t::bst<n, low, high> & n > 0;
    ensures t::bst<n, low, high> & res = low; @*/          //= postcondition proved
int least(struct tree *t)
{
    return t->left ? least(t->left) : t->key;
}
