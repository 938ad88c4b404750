/* avl.c with a fault: the right side may grow too high. */
#include <stddef.h>

struct tree { int key, height; struct tree *left, *right; };

/*@ pred avl<h> == self = null & h = 0
      or self::tree<_, h, l, r> * l::avl<a> * r::avl<b> & h = max(a, b) + 1 & -1 <= a - b <= 1
      inv 0 <= h <= \inf; @*/

/*@ requires t::avl<h> ensures t::avl<h> & res = h; @*/
int height(struct tree *t)
{
    return t ? t->height : 0;
}

/*@ requires t::tree<_, _, _, _> * l::avl<a> * r::avl<b> & -1 <= a - b <= 1 & max(a, b) < \inf;
    ensures res::avl<max(a, b) + 1>; @*/                   //= postcondition proved
struct tree *join(struct tree *l, struct tree *t, struct tree *r)
{
    int left = height(l), right = height(r);
    t->left = l;
    t->right = r;
    t->height = (left > right ? left : right) + 1;         //= signed-overflow proved
    return t;
}

/*@ requires t::tree<_, _, _, _> * l::avl<b + 2> * r::avl<b> & b + 2 < \inf;
    ensures res::avl<h> & b + 2 <= h <= b + 3; @*/         //= postcondition proved
struct tree *rotate_right(struct tree *l, struct tree *t, struct tree *r)
{
    struct tree *outer = l->left, *inner = l->right;
    if (height(outer) >= height(inner))
        return join(outer, l, join(inner, t, r));
    struct tree *first = inner->left, *second = inner->right;
    return join(join(outer, l, first), inner, join(second, t, r));
}

/*@ requires t::tree<_, _, _, _> * l::avl<a> * r::avl<a + 2> & a + 2 < \inf;
    ensures res::avl<h> & a + 2 <= h <= a + 3; @*/         //= postcondition proved
struct tree *rotate_left(struct tree *l, struct tree *t, struct tree *r)
{
    struct tree *inner = r->left, *outer = r->right;
    if (height(outer) >= height(inner))
        return join(join(l, t, inner), r, outer);
    struct tree *first = inner->left, *second = inner->right;
    return join(join(l, t, first), inner, join(second, r, outer));
}

/*@ requires t::avl<h> * fresh::tree<_, _, _, _> & h < \inf;
    ensures res::avl<g> & h <= g <= h + 1; @*/             //= postcondition proved
struct tree *insert(struct tree *t, struct tree *fresh)
{
    if (t == NULL)
        return join(NULL, fresh, NULL);
    struct tree *l = t->left, *r = t->right;
    if (fresh->key < t->key) {
        l = insert(l, fresh);
        return height(l) - height(r) > 1 ? rotate_right(l, t, r) : join(l, t, r); //= signed-overflow flagged
    }
    r = insert(r, fresh);
    return height(r) - height(l) > 2 ? rotate_left(l, t, r) : join(l, t, r); //= precondition violated; signed-overflow flagged
}
