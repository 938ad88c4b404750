// marked lines only
// A destructor sees what `main` has left.
static int count;

__attribute__((destructor)) static void last(void)
{
    count = 100 / count; //= division-by-zero unrefuted
}

int main(void)
{
    count = 4;
    return 0;
}
