/* The midpoint rule does not damp what it cannot resolve. Where that swamps the solution, it must say so. */
#include "tests/solvers/expect.h"

static void probe(void **state)
{
    (void)state;
    const char *names[]={"rectifier","amplifier"};
    for(int k=0;k<2;k++){
    PhdaeModel *model = load(names[k], "");
    for (double dt=4e-3;dt>1e-5;dt/=2.3){
        const Trajectory *run = record(model, options_for("midpoint-full", dt, 0, dt*4000<0.2?dt*4000:0.2));
        double big=0; for(int i=0;i<run->rows&&i<MOST_ROWS;i++)for(int j=0;j<3;j++)big=fmax(big,fabs(run->row[i].x[j]));
        print_message("%s %g %g %s\n",names[k],dt,big,run->message.text);
    }}
}
static void det(const PhdaePoint *at, double *f)
{
    const double *p=at->data;
    const double i=1e-14*expm1(at->x[1]/0.026);
    f[0] = 8*sin(100*M_PI*at->t)-at->x[1]-p[1]*at->x[0];
    f[1] = at->x[0]-i-p[0]*at->x[1];
}
static void probe2(void **state)
{
    (void)state;
    const PhdaeEntry E[]={{0,0,0.1}};
    for(double g=1e-3;g>1e-10;g/=1000) for (double dt=2e-3;dt>1e-5;dt/=2.3){
        double p[]={g,1};
        PhdaeModel *model = create((PhdaeModelSpec){.states=2,.E=PHDAE_MATRIX(E),.f=det,.data=p});
        const Trajectory *run = record(model, options_for("midpoint-full", dt, 0, dt*4000<0.2?dt*4000:0.2));
        double big=0; for(int i=0;i<run->rows&&i<MOST_ROWS;i++)big=fmax(big,fabs(run->row[i].x[1]));
        print_message("%g %g %g %s\n",g,dt,big,run->message.text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(probe),
        cmocka_unit_test(probe2),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
