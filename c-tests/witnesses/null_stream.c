// marked lines only
#include <limits.h>
#include <stdio.h>

int after_failure(void)
{
    FILE *file = fopen("log", "r");
    return file ? 0 : (fgetc(file) > 0) + INT_MAX; //= signed-overflow unrefuted
}
