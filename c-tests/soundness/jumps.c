/* Loops with several ways in. */
int next(void);

int interpreter(const unsigned char *code)
{
    static void *const handlers[] = {&&twice, &&reset, &&stop, &&stop};
    int value = 1, small = 0;
    goto *handlers[*code++ & 3];
twice:
    value *= 2;                                //= signed-overflow flagged
    goto *handlers[*code++ & 3];
reset:
    small = (small + 1) & 15;
    goto *handlers[*code++ & 3];
stop:
    return small * 1000;
}

int resumed(int state, int saved)
{
    int sum = 0;
    switch (state) {
    case 1:
        sum = saved;
        goto inside;
    case 0:
        while (next()) {
            sum = 0;
            while (next()) {
                sum &= 255;
            inside:
                sum += 1;                      //= signed-overflow violated
            }
        }
    }
    return sum;
}
