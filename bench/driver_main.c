/* The program phdae-NAME. The build defines DRIVER as NAME_driver. */
#include "bench/driver.h"

extern const Driver DRIVER;

int main(int argc, char **argv)
{
    return driver_main(&DRIVER, argc, argv);
}
