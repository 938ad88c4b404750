// marked lines only
/* A field or an element of a null pointer is not null, and is not valid either. */
struct pair { int first, second, more[4]; };

/*@ requires \valid(p); assigns \nothing; @*/
int get(int *p);

/*@ requires \valid(&p->second); assigns \nothing; @*/
int second(struct pair *p);

/*@ requires \valid(p->more + (0 .. 3)); assigns \nothing; @*/
int more(struct pair *p);

/*@ requires \valid(p + 1); assigns \nothing; @*/
int next(int *p);

int of_null(void) { struct pair *p = 0; return get(&p->second); } //= precondition flagged
int of_any(struct pair *p) { return get(&p->second); }            //= precondition flagged
int named_field(void) { return second(0); }                       //= precondition flagged
int named_array(void) { return more(0); }                         //= precondition flagged
int named_element(void) { return next(0); }                       //= precondition flagged

int chosen(int c, struct pair *p)
{
    int own = 0;
    return get(c ? &own : &p->second);                            //= precondition flagged
}

/*@ requires \valid(other); @*/
int chosen_after_test(struct pair *p, int *other)
{
    int own = *other;
    get(other);                                                   //= precondition proved
    return get(p ? &p->second : &own) + get(&own);                //= precondition proved
}

int device(void) { return get((int *)0x40000000); }               //= precondition unrefuted
