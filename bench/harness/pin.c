#include "bench/harness/pin.h"

#include "base/status.h"

#include <hwloc.h>
#include <stdio.h>
#include <string.h>

/* The CPUs that the process may use, or NULL. Without the flags hwloc ignores taskset. */
static hwloc_topology_t load_topology(void)
{
    hwloc_topology_t topology = NULL;
    if (hwloc_topology_init(&topology) != 0)
        return NULL;
    const unsigned long flags = HWLOC_TOPOLOGY_FLAG_IS_THISSYSTEM | HWLOC_TOPOLOGY_FLAG_RESTRICT_TO_CPUBINDING;
    if (hwloc_topology_set_flags(topology, flags) == 0 && hwloc_topology_load(topology) == 0)
        return topology;
    hwloc_topology_destroy(topology);
    return NULL;
}

/* Kinds run from the slowest to the fastest. The last CPU is taken because the first serves most interrupts. */
static int fastest_cpu(hwloc_topology_t topology, hwloc_bitmap_t work)
{
    hwloc_const_cpuset_t allowed = hwloc_topology_get_topology_cpuset(topology);
    for (int kind = hwloc_cpukinds_get_nr(topology, 0) - 1; kind >= 0; kind--)
        if (hwloc_cpukinds_get_info(topology, (unsigned)kind, work, NULL, NULL, NULL, 0) == 0 &&
            hwloc_bitmap_and(work, work, allowed) == 0 && !hwloc_bitmap_iszero(work))
            return hwloc_bitmap_last(work);
    return hwloc_bitmap_last(allowed);
}

static void name_processor(hwloc_topology_t topology, Pinning *pinning)
{
    for (hwloc_obj_t part = hwloc_get_pu_obj_by_os_index(topology, (unsigned)pinning->cpu); part; part = part->parent) {
        const char *name = hwloc_obj_get_info_by_name(part, "CPUModel");
        int length = name ? (int)strlen(name) : 0;
        while (length > 0 && name[length - 1] == ' ')
            length--;
        if (length > 0)
            snprintf(pinning->processor, sizeof pinning->processor, "%.*s", length, name);
    }
}

static bool is_bound_to(hwloc_topology_t topology, int cpu)
{
    hwloc_bitmap_t bound = hwloc_bitmap_alloc();
    const bool alone = bound && hwloc_get_cpubind(topology, bound, HWLOC_CPUBIND_PROCESS) == 0 &&
                       hwloc_bitmap_weight(bound) == 1 && hwloc_bitmap_first(bound) == cpu;
    hwloc_bitmap_free(bound);
    return alone;
}

static PhdaeStatus bind_to(hwloc_topology_t topology, long cpu, hwloc_bitmap_t work, Pinning *pinning,
                           PhdaeMessage *message)
{
    hwloc_const_cpuset_t allowed = hwloc_topology_get_topology_cpuset(topology);
    if (cpu != PIN_ANY_CPU && !hwloc_bitmap_isset(allowed, (unsigned)cpu)) {
        char list[256];
        hwloc_bitmap_list_snprintf(list, sizeof list, allowed);
        return FAIL(message, PHDAE_BAD_INPUT, "--cpu must be one that this process may use (%s), not %ld", list, cpu);
    }
    pinning->cpu = cpu == PIN_ANY_CPU ? fastest_cpu(topology, work) : (int)cpu;
    name_processor(topology, pinning);
    /* Binding can report success without effect. */
    pinning->pinned = hwloc_bitmap_only(work, (unsigned)pinning->cpu) == 0 &&
                      hwloc_set_cpubind(topology, work, HWLOC_CPUBIND_PROCESS) == 0 &&
                      is_bound_to(topology, pinning->cpu);
    return PHDAE_OK;
}

PhdaeStatus pin_process(long cpu, Pinning *pinning, PhdaeMessage *message)
{
    *pinning = (Pinning){.cpu = -1, .processor = "unknown"};
    hwloc_topology_t topology = load_topology();
    if (!topology)
        return PHDAE_OK;
    hwloc_bitmap_t work = hwloc_bitmap_alloc();
    const PhdaeStatus status = work ? bind_to(topology, cpu, work, pinning, message) : PHDAE_OK;
    hwloc_bitmap_free(work);
    hwloc_topology_destroy(topology);
    return status;
}

bool pin_holds(const Pinning *pinning)
{
    hwloc_topology_t topology = pinning->pinned ? load_topology() : NULL;
    if (!topology)
        return false;
    const bool holds = is_bound_to(topology, pinning->cpu);
    hwloc_topology_destroy(topology);
    return holds;
}
