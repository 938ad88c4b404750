#include <limits.h>

int default_first(int k)
{
    int v = 0;
    switch (k) {
    default:
        v = INT_MAX;
    case 0:
        return v + 1;                                      //= signed-overflow violated
    case INT_MAX - 9 ... INT_MAX - 1:
        return k + 1;                                      //= signed-overflow proved
    case INT_MIN ... -1:
        return k - 1;                                      //= signed-overflow violated
    }
}

int into_loop(int k)
{
    int v = INT_MAX;
    switch (k) {
    case 0:
        do {
            v = 0;
    case 1:
            v++;                                           //= signed-overflow violated
        } while (0);
    }
    return v;
}

int converted_label(unsigned k)
{
    switch (k) {
    case -1:
        return k + 1;                                      //= unsigned-wrap violated
    default:
        return k + 1;                                      //= unsigned-wrap proved
    }
}
