struct counter;
struct counter *counter_new(void);
int counter_next(const struct counter *c);
void counter_set(struct counter *c, int step);
