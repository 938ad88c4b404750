// marked lines only
// flags: --target arm-none-eabi
#include <stdbool.h>
#include <stdint.h>
uint32_t uptime_ms(void);
bool bus_ready(void);

bool wait_for_bus(void)
{
    uint32_t began = uptime_ms();
    while (uptime_ms() - began < 250)                      //= unsigned-wrap intended
        if (bus_ready())
            return true;
    return false;
}

uint32_t free_bytes(void);

bool two_counters(void)
{
    uint32_t began = free_bytes();
    return uptime_ms() - began < 250;                      //= unsigned-wrap violated
}

bool moved_start(uint32_t delay)
{
    uint32_t began = uptime_ms();
    began ^= delay;
    return uptime_ms() - began < 250;                      //= unsigned-wrap violated
}
