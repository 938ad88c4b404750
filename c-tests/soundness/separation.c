/* Two objects are separated. Two pointers that may be into one object are not. */

/*@ requires \separated(count, text + (0 .. 9)); assigns \nothing; @*/
void fill(int *count, char *text);

void two_objects(void)
{
    int count;
    char text[10];
    fill(&count, text);                        //= precondition proved
}

void a_local_and_an_argument(char *text)
{
    int count;
    fill(&count, text);                        //= precondition proved
}

void two_arguments(int *count, char *text)
{
    fill(count, text);                         //= precondition flagged
}

void one_object(void)
{
    int cells[4];
    fill(cells + 1, (char *)cells);            //= precondition violated
}

/* The two cells differ, so their indices do. */
/*@ requires 0 <= i <= n && text[n] == 0 && text[i] != 0;
    ensures res <= n; @*/
int step(const char *text, int i, int n)
{
    return i + 1;                              //= signed-overflow proved
}
