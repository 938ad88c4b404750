// marked lines only
/* A call through a pointer owes what each function that it may reach requires. */

/*@ requires n >= 0; @*/
static int room(int n) { return 2147483647 - n; }

/*@ requires a < \inf ensures res = a + 1; requires a = \inf ensures ioc; @*/
static long step(char *name, long a) { return a + 1; }

struct ops { int (*size)(int); long (*next)(char *, long); void (*done)(void); };
void install(struct ops *o) { o->size = room; o->next = step; }

int just_installed(struct ops *o)
{
    install(o);
    return o->size(-5);                                    //= precondition violated
}

int installed_earlier(struct ops *o, int n) { return o->size(n); } //= precondition flagged
int within_contract(struct ops *o) { return o->size(5); }  //= precondition proved
int as_argument(int (*size)(int)) { return size(-1); }     //= precondition flagged
long inherits(struct ops *o, long a) { return o->next("", a); } //= signed-overflow flagged
long stays_small(struct ops *o) { return o->next("", 1); } //= signed-overflow proved

int (*table[2])(int) = { room, room };
int from_table(int i) { return table[i & 1](-1); }         //= precondition flagged
