// marked lines only
/* Each way to make an object, with a failure that takes a configuring call. */
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

struct meter { int rate, is_set; };
struct meter *meter_new(void) { return calloc(1, sizeof(struct meter)); }
int meter_set_rate(struct meter *m, int rate)
{
    if (rate < 1 || rate > 1000000)
        return -1;
    m->rate = rate;
    m->is_set = 1;
    return 0;
}
int meter_charge(const struct meter *m, unsigned short units)
{
    return m->is_set ? m->rate * units : 0; //= signed-overflow shown
}

struct tank { int litres; };
int tank_open(struct tank **made)
{
    *made = calloc(1, sizeof **made);
    return *made ? 0 : -1;
}
void tank_fill(struct tank *tank, int litres) { tank->litres = litres; }
int tank_millilitres(const struct tank *tank) { return tank->litres * 1000; } //= signed-overflow shown

typedef struct { int indent, depth; } printer_t;
int printer_initialize(printer_t *printer, int depth)
{
    if (depth < 1 || depth > 8)
        return 0;
    printer->indent = 2;
    printer->depth = depth;
    return 1;
}
void printer_set_indent(printer_t *printer, int indent) { printer->indent = indent; }
int printer_margin(const printer_t *printer) { return printer->indent * printer->depth; } //= signed-overflow shown

struct span { int first, step; };
struct span span_create(void)
{
    struct span span = {0, 1};
    span.step = 1;
    return span;
}
void span_reset_step(struct span *span, int step) { span->step = step; }
int span_count(const struct span *span) { return 1000 / span->step; } //= division-by-zero shown

typedef void *dial_handle;
struct dial { int turns; };
dial_handle dial_create(void)
{
    struct dial *dial = malloc(sizeof *dial);
    if (dial)
        dial->turns = 0;
    return dial;
}
void dial_turn(dial_handle dial, int turns) { ((struct dial *)dial)->turns = turns; }
int dial_degrees(dial_handle dial) { return ((struct dial *)dial)->turns * 360; } //= signed-overflow shown

/* One object is made from another. */
struct shop { int price; };
struct order { struct shop *shop; int count; };
struct shop *shop_open(void) { return calloc(1, sizeof(struct shop)); }
void shop_set_price(struct shop *shop, int price) { shop->price = price; }
bool order_init(struct shop *shop, struct order *order)
{
    order->shop = shop;
    order->count = 3;
    return true;
}
int order_total(const struct order *order) { return order->count * order->shop->price; } //= signed-overflow shown
