/* Semivariances against closed forms, R and gstat. */
#include "support/check.h"

#define TOLERANCE 1e-13

typedef struct {
    const char *model;
    double lag[3], gamma;
} value_case;

static void has_value(void **state)
{
    const value_case *c = *state;
    spat_model *model = model_from(c->model);
    const double back[3] = {-c->lag[0], -c->lag[1], -c->lag[2]};
    assert_close(spat_model_gamma(model, c->lag), c->gamma, TOLERANCE);
    assert_close(spat_model_gamma(model, back), c->gamma, TOLERANCE);
    assert_close(spat_model_gamma(model, (double[3]){0}), 0, 0);
    spat_model_free(model);
}

/* The Matérn correlation for nu = p + 1/2 is a polynomial times exp(-h), and the J-Bessel one of
 * order -1/2, 1/2 or 3/2 is trigonometric. */
static int run_closed_forms(void)
{
    const value_case closed_forms[] = {
        {"nug(2)", {1e-9}, 2},
        {"err(2)", {0, 3}, 2},
        {"sph(2,10)", {3, 4}, 2 * (0.75 - 0.0625)},
        {"sph(2,10)", {10.5}, 2},
        {"exp(2,10)", {1, 2, 2}, 2 * (1 - exp(-0.3))},
        {"gau(2,10)", {5}, 2 * (1 - exp(-0.25))},
        {"mat(1,2,0.5)", {3}, 1 - exp(-1.5)},
        {"mat(1,2,1.5)", {3}, 1 - 2.5 * exp(-1.5)},
        {"mat(1,2,2.5)", {3}, 1 - 3.25 * exp(-1.5)},
        {"mat(1,1,3.5)", {3}, 1 - (1 + 3 + 0.4 * 9 + 27.0 / 15) * exp(-3)},
        {"mat(1,1,50)", {1e4}, 1},
        {"lin(0.5)", {30, 40}, 25},
        {"pow(2,1.5)", {4}, 16},
        {"tent(2,8)", {2}, 0.5},
        {"tent(2,8)", {9}, 2},
        {"cir(1,2)", {1}, 1.0 / 3 + sqrt(3) / (2 * M_PI)},
        {"cir(1,2)", {3}, 1},
        {"pen(1,2)", {1}, 15.0 / 16 - 5.0 / 32 + 3.0 / 256},
        {"pen(1,2)", {3}, 1},
        {"rq(1,2)", {6}, 0.9},
        {"cau(1,2,1.5)", {6}, 1 - pow(10, -1.5)},
        {"hol(1,2)", {0.6}, 1 - sin(0.3) / 0.3},
        {"hol(1,2)", {9}, 1 - sin(4.5) / 4.5},
        {"jbes(1,1,-0.5)", {7}, 1 - cos(7)},
        {"jbes(1,1,0.5)", {7}, 1 - sin(7) / 7},
        {"jbes(1,1,1.5)", {7}, 1 - 3 * (sin(7) - 7 * cos(7)) / 343},
        {"dcos(1,2,0.8)", {5}, 1 - exp(-2.5) * cos(2)},
        {"sep(1,10)", {3, -4}, 1 - exp(-0.7)},
        {"exp(1,10,azimuth=90,ratio=0.25)", {2, 0}, 1 - exp(-0.2)},
        {"exp(1,10,azimuth=90,ratio=0.25)", {0, 2}, 1 - exp(-0.8)},
        {"exp(1,10,azimuth=30,ratio=0.25)", {1, sqrt(3)}, 1 - exp(-0.2)},
        {"exp(1,10,azimuth=30,ratio=0.25)", {sqrt(3), -1}, 1 - exp(-0.8)},
        {"lin(1,azimuth=0,ratio=0.5)", {2, 3}, 5},
        {"nug(0.5)+sph(2,10)+lin(0.1)", {5}, 0.5 + 1.375 + 0.5},
        {"exp(2,10)*gau(3,5)", {5}, 6 * (1 - exp(-1.5))},
        {"nug(1)+exp(2,10)*hol(range=5)*rq(1,5)+lin(1)", {5}, 6 + 2 * (1 - exp(-0.5) * sin(1) / 2)},
        {" Spherical( range = 10, psill = 2 ) ", {5}, 1.375},
    };
    return RUN_CASES(has_value, closed_forms);
}

/* From R 4.2.2: 1 - 2 * (h / 2)^nu * besselK(h, nu) / gamma(nu), with nu = 1 for bes, and
 * 1 - gamma(k + 1) * (2 / h)^k * besselJ(h, k). */
static const value_case from_r[] = {
    {"mat(1,1,0.05)", {0.1}, 0.784488918683854},    {"mat(1,1,0.05)", {1.5}, 0.978336894140634},
    {"mat(1,1,0.05)", {9}, 0.999994364422998},      {"mat(1,1,0.3)", {0.1}, 0.236579911005003},
    {"mat(1,1,0.3)", {1.5}, 0.865732652629019},     {"mat(1,1,0.3)", {9}, 0.999946331912805},
    {"mat(1,1,3.7)", {0.1}, 0.000925245896008065},  {"mat(1,1,3.7)", {1.5}, 0.179735103396171},
    {"mat(1,1,3.7)", {9}, 0.986975557347527},       {"mat(1,1,20)", {0.1}, 0.000131569810388199},
    {"mat(1,1,20)", {1.5}, 0.0291477384232095},     {"mat(1,1,20)", {9}, 0.645338357269125},
    {"mat(1,1,50)", {0.1}, 5.10190795275367e-05},   {"mat(1,1,50)", {1.5}, 0.0114125961224054},
    {"mat(1,1,50)", {9}, 0.337348969502336},        {"bes(1,1)", {0.1}, 0.0146155219129394},
    {"bes(1,1)", {1.5}, 0.583918299314734},         {"bes(1,1)", {9}, 0.999517266852585},
    {"jbes(1,1,-0.25)", {0.5}, 0.0818564646946971}, {"jbes(1,1,-0.25)", {5}, 1.06760536444162},
    {"jbes(1,1,-0.25)", {30}, 1.08382708501935},    {"jbes(1,1,0)", {0.5}, 0.0615301927591871},
    {"jbes(1,1,0)", {5}, 1.17759677131434},         {"jbes(1,1,0)", {30}, 1.08636798358104},
    {"jbes(1,1,1)", {0.5}, 0.0309261693005045},     {"jbes(1,1,1)", {5}, 1.13103165503659},
    {"jbes(1,1,1)", {30}, 1.00791673750777},        {"jbes(1,1,2.3)", {0.5}, 0.0188022926969412},
    {"jbes(1,1,2.3)", {5}, 0.944735129656202},      {"jbes(1,1,2.3)", {30}, 0.999342994000894},
    {"jbes(1,1,20)", {0.5}, 0.00297196675970501},   {"jbes(1,1,20)", {5}, 0.258935589839274},
    {"jbes(1,1,20)", {30}, 0.999999964654163},
};

/* From gstat 2.1-0, for vgm(1, "Exp", 10, anis = c(30, 20, 10, 0.5, 0.25)) at distance 2. */
static int run_gstat_values(void)
{
    const char *model = "exp(1,10,azimuth=30,dip=20,rake=10,ratio=0.5,ratio2=0.25)";
    const value_case from_gstat[] = {
        {model, {2, 0, 0}, 0.30622162364936},
        {model, {0, 2, 0}, 0.3204987127895},
        {model, {0, 0, 2}, 0.5259043641467},
        {model, {2 / sqrt(14), 4 / sqrt(14), 6 / sqrt(14)}, 0.37013794028955},
        {model, {-4.0 / 3, 2.0 / 3, 4.0 / 3}, 0.40932378495665},
    };
    return RUN_CASES(has_value, from_gstat);
}

int main(void)
{
    spat_process_setup();
    return run_closed_forms() + RUN_CASES(has_value, from_r) + run_gstat_values() > 0;
}
