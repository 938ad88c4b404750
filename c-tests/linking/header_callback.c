/* Code that was not scanned can include the header, and pass its function anything. */
#include "header_callback.h"
void elsewhere(void);

int main(void)
{
    elsewhere();
    return before(4) == 0;
}
