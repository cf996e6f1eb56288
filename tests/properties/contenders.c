#include "tests/properties/contenders.h"

#include <stddef.h>

static const Contender contenders[] = {
    {.name = "eop", .step_power = 6, .ringing_power = 3, .balance = BALANCE_BY_DEFAULT, .takes_stiff = true},
    {.name = "ida", .step_power = 6, .ringing_power = 3, .balance = BALANCE_REFUSED, .takes_stiff = true},
    {.name = "radau", .step_power = 4, .ringing_power = 4, .balance = BALANCE_ON_REQUEST, .takes_stiff = true},
    {.name = "rodas",
     .step_power = 4,
     .ringing_power = 4,
     .balance = BALANCE_ON_REQUEST,
     .takes_stiff = true,
     .refuses_index_two = true},
    {.name = "dop853", .step_power = 8, .ringing_power = 8, .balance = BALANCE_ON_REQUEST, .takes_stiff = false},
    {.name = "auto", .step_power = 4, .ringing_power = 4, .balance = BALANCE_BY_DEFAULT, .takes_stiff = true},
};

const Contender *contender_at(int index)
{
    return (size_t)index < sizeof contenders / sizeof contenders[0] ? &contenders[index] : NULL;
}
