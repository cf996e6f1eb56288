/* Which family of methods `auto` should step with. It sees only numbers, and never a clock. docs/auto.md gives the
 * rule.
 */
#ifndef SOLVERS_CONTROL_CHOICE_H
#define SOLVERS_CONTROL_CHOICE_H

#include <stdbool.h>

typedef enum Family { EXPLICIT, MULTISTEP, ONE_STEP, FAMILIES } Family;

/* The model's fastest mode, lambda. */
typedef struct Stiffness {
    double radius; /* |lambda|; infinite if it cannot be told */
    bool oscillates;
} Stiffness;

/* How the run stands before a step. */
typedef struct Situation {
    double h;       /* that the present method would take */
    double longest; /* that the input and the user allow */
    double ahead;   /* time, to the end */
    Stiffness stiffness;
    bool unstable; /* the multistep method is at the edge of its stability */
} Situation;

typedef struct Choice {
    double cost[FAMILIES];   /* of a step; infinite for a family that does not apply */
    double length[FAMILIES]; /* of their steps at one error, in any unit */
    Family implicit;         /* the one to try next */

    Family family;
    long steps;       /* that it has taken since it was chosen */
    long next_review; /* the number of those at which to look again */
    double reach;     /* the longest of those since the last review */
    double last_reach;
    double stable;   /* the longest explicit step */
    double edge;     /* the step at which the multistep method was last unstable; 0 if never */
    unsigned failed; /* the families, as bits */
    double wait;     /* the cost to spend in this family before a dearer one gets another trial */
} Choice;

/* For a choice whose costs and lengths are set. */
void choice_start(Choice *choice);

/* Counts a step that is about to be taken, and returns whether to review the choice first. */
static inline bool choice_is_due(Choice *choice, double h)
{
    choice->reach = h > choice->reach ? h : choice->reach;
    return choice->steps++ >= choice->next_review;
}

/* May change the family. Returns the step for a new one to begin with. */
double choice_review(Choice *choice, const Situation *situation);
/* After a step that no length could mend. Changes to an implicit family that has not yet failed, if any. */
bool choice_give_up(Choice *choice);
/* At a jump of the input, after so many steps since the last. May change the family. */
void choice_note_jump(Choice *choice, long steps);

/* The longest step of the explicit method that excites no mode. */
double choice_stable_step(Stiffness stiffness);

#endif
