/* From the command line to the exit status. */
#include "cli.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/digest.h"

#define AT(field) offsetof(cli, field)

/* clang-format off */
static const cli_option point_options[] = {
    {"coords", 'c', CLI_TEXT, AT(columns.coords), "X[,Y[,Z]]",
     "coordinate columns, by name or number [x,y or lon,lat or easting,northing, else the first two]"},
    {"value", 'z', CLI_TEXT, AT(columns.value), "COL", "value column [the only other numeric one]"},
    {"lonlat", 0, CLI_FLAG, AT(lonlat), NULL, "longitude and latitude, with great-circle distances in km"},
    {"earth-radius", 0, CLI_POSITIVE, AT(columns.sphere_radius), "R",
     "as --lonlat, on a sphere of this radius [6371]"},
    {"planar", 0, CLI_FLAG, AT(columns.planar), NULL, "treat columns named lon,lat as planar"},
    {0}};

static const cli_option covariate_options[] = {
    {"covariate-grid", 0, CLI_TEXTS, AT(covariate_grids), "[COL=]FILE",
     "a covariate from a grid, wherever a table has no column COL (repeatable)"},
    {0}};

static const cli_option table_options[] = {
    {"na", 0, CLI_TEXTS, AT(na), "VALUE", "a further mark of a missing value (repeatable)"},
    {"delimiter", 0, CLI_DELIMITER, AT(table.delimiter), "CHAR", "field separator, tab or space [detected]"},
    {"decimal-comma", 0, CLI_FLAG, AT(table.decimal_comma), NULL, "read 1,5 as 1.5 [detected]"},
    {"skip", 0, CLI_WHOLE, AT(table.skip), "N", "ignore the first N lines"},
    {0}};

static const cli_option output_options[] = {
    {"output", 'o', CLI_TEXT, AT(output.path), "FILE", "write FILE, whole or not at all [stdout]"},
    {"format", 0, CLI_SOME, AT(output.format), "csv|tsv|asc|gslib",
     "asc and gslib are for grids [by the extension of -o, else csv]"},
    {"digits", 0, CLI_SMALL, AT(output.digits), "N", "significant digits of computed values [10]"},
    {0}};

static const cli_option raster_options[] = {
    {"column", 0, CLI_TEXT, AT(output.layer), "NAME", "the layer that asc or gslib holds [the main result]"},
    {0}};

static const cli_option shard_options[] = {
    {"shard", 0, CLI_TEXT, AT(shard), "I/N|slurm", "do part I of N, or that of this array task, for spmerge"},
    {0}};

static const cli_option general_options[] = {
    {"threads", 'j', CLI_SMALL, AT(ctx.threads), "N",
     "[OMP_NUM_THREADS, else SLURM_CPUS_PER_TASK, else all allowed CPUs]"},
    {"quiet", 'q', CLI_FLAG, AT(quiet), NULL, "print no warnings"},
    {"verbose", 'v', CLI_FLAG, AT(verbose), NULL, "say how the input was read and the job done"},
    {"progress", 0, CLI_FLAG, AT(progress.forced), NULL, "show progress even off a terminal"},
    {"help", 'h', CLI_FLAG, AT(help), NULL, "print the options"},
    {"help-roff", 0, CLI_FLAG, AT(help_roff), NULL, NULL},
    {"help-bash", 0, CLI_FLAG, AT(help_bash), NULL, NULL},
    {"version", 0, CLI_FLAG, AT(version), NULL, "print the version and the instruction set in use"},
    {0}};
/* clang-format on */

/* A message may quote the user's file, which must not be able to steer the terminal. */
static void say(cli *c, const char *message)
{
    char safe[sizeof c->err.msg];
    snprintf(safe, sizeof safe, "%s", message);
    for (char *at = safe; *at; at++)
        if ((unsigned char)*at < ' ' || *at == 0x7f)
            *at = '?';
    cli_progress_clear(&c->progress);
    fprintf(stderr, "%s: %s\n", c->tool->name, safe);
}

/* spmerge repeats them, as the logs of an array's tasks go unread. */
static void keep_note(cli *c, const char *message)
{
    char *room =
        c->notes.size < 10000 ? spat_buffer_reserve(&c->notes, strlen(message) + 2, 1) : NULL;
    if (room)
        c->notes.size += (size_t)sprintf(room, "%s\n", message);
    c->job.notes = c->notes.size ? c->notes.data : NULL;
}

static void on_input(void *user, const void *bytes, size_t size)
{
    cli *c = user;
    c->job.digest = spat_digest(c->job.digest, bytes, size);
}

static void on_note(void *user, spat_level level, const char *message)
{
    cli *c = user;
    if (level == SPAT_WARNING && cli_remark_repeats(&c->remarks, message))
        return;
    char named[sizeof c->err.msg] = "";
    if (c->remarks.column)
        spat_append(named, sizeof named, "%s %s: ", c->remarks.column, c->remarks.group);
    spat_append(named, sizeof named, "%s", message);
    if (c->output.job && level == SPAT_WARNING)
        keep_note(c, named);
    if (level == SPAT_WARNING ? !c->quiet : c->verbose)
        say(c, named);
}

static void on_progress(void *user, double fraction)
{
    cli *c = user;
    if (!c->quiet || c->progress.forced)
        cli_progress_show(&c->progress, c->tool->name, fraction);
}

static void gather_groups(cli *c, const cli_group *own)
{
    for (; own->options; own++)
        c->groups[c->ngroups++] = *own;
    bool points = c->tool->reads_points;
    if (points)
        c->groups[c->ngroups++] = (cli_group){"Input", point_options, c};
    if (c->tool->has_covariates)
        c->groups[c->ngroups++] = (cli_group){NULL, covariate_options, c};
    if (!c->tool->operands)
        c->groups[c->ngroups++] = (cli_group){points ? NULL : "Input", table_options, c};
    if (!c->tool->writes_no_table)
        c->groups[c->ngroups++] = (cli_group){"Output", output_options, c};
    if (c->tool->writes_grids)
        c->groups[c->ngroups++] = (cli_group){NULL, raster_options, c};
    if (c->tool->has_shards)
        c->groups[c->ngroups++] = (cli_group){NULL, shard_options, c};
    c->groups[c->ngroups++] = (cli_group){"General", general_options, c};
}

/* The tables in the form that getopt_long() wants. An option's code is FIRST_CODE plus its place.
 */
enum { FIRST_CODE = 256 };
typedef struct {
    size_t n;
    const cli_option *options[CLI_MAX_OPTIONS];
    void *bases[CLI_MAX_OPTIONS];
    bool decides[CLI_MAX_OPTIONS];     /* the result, before it is written */
    uint64_t digests[CLI_MAX_OPTIONS]; /* of the arguments given */
    struct option longs[CLI_MAX_OPTIONS + 1];
    char letters[2 * CLI_MAX_OPTIONS + 2];
} flat_options;

static void flatten(const cli *c, flat_options *flat)
{
    *flat = (flat_options){.letters = ":"};
    for (const cli_group *group = c->groups; group < c->groups + c->ngroups; group++)
        for (const cli_option *option = group->options; option->name; option++, flat->n++) {
            bool has_argument = option->kind != CLI_FLAG;
            flat->options[flat->n] = option;
            flat->bases[flat->n] = group->base;
            flat->decides[flat->n] =
                group->options != output_options && group->options != raster_options &&
                group->options != shard_options && group->options != general_options;
            flat->longs[flat->n] =
                (struct option){option->name, has_argument, NULL, FIRST_CODE + (int)flat->n};
            if (option->letter)
                spat_append(flat->letters, sizeof flat->letters, "%c%s", option->letter,
                            has_argument ? ":" : "");
        }
}

static spat_status refuse_option(cli *c, int code, const char *word)
{
    if (code == ':')
        return cli_usage_error(c, "%s needs a value", word);
    if (optopt >= FIRST_CODE)
        return cli_usage_error(c, "%.*s takes no value", (int)strcspn(word, "="), word);
    if (optopt)
        return cli_usage_error(c, "there is no option -%c; see %s --help", optopt, c->tool->name);
    return cli_usage_error(c, "there is no option %s; see %s --help", word, c->tool->name);
}

/* getopt_long() takes any unique prefix, which a later option could make ambiguous under a script.
 */
static bool is_spelled_out(const cli_option *option, const char *word)
{
    return strcspn(word + 2, "=") == strlen(option->name);
}

static spat_status parse_options(cli *c, flat_options *flat, int argc, char **argv)
{
    opterr = 0;
    for (int code; (code = getopt_long(argc, argv, flat->letters, flat->longs, NULL)) != -1;) {
        size_t i = 0;
        while (i < flat->n && code != flat->longs[i].val && code != flat->options[i]->letter)
            i++;
        const char *word = argv[optind - (optarg && optarg == argv[optind - 1] ? 2 : 1)];
        if (i == flat->n)
            return refuse_option(c, code, word);
        const cli_option *option = flat->options[i];
        if (code >= FIRST_CODE && !is_spelled_out(option, word))
            return cli_usage_error(c, "there is no option %.*s; did you mean --%s?",
                                   (int)strcspn(word, "="), word, option->name);
        if (!cli_given(c, option->name))
            c->given[c->ngiven++] = option;
        /* A file counts by what it holds, and not by its name. */
        const char *argument = optarg && option->kind != CLI_INPUT ? optarg : "";
        size_t length =
            option == covariate_options ? cli_column_prefix(argument) : strlen(argument);
        flat->digests[i] = spat_digest(flat->digests[i], argument, length);
        spat_status st = cli_option_store(option, optarg, flat->bases[i], &c->err);
        if (st != SPAT_OK)
            return st;
    }
    c->paths = (const char *const *)argv + optind;
    c->npaths = (size_t)(argc - optind);
    if (c->npaths > 1 && !c->tool->operands)
        return cli_usage_error(c, "there is one input file, so '%s' is one too many",
                               argv[optind + 1]);
    c->path = optind < argc ? argv[optind] : NULL;
    return SPAT_OK;
}

static bool is_stdin(const char *path)
{
    return !path || strcmp(path, "-") == 0;
}

spat_status cli_claim_input(cli *c)
{
    if (!c->path && isatty(STDIN_FILENO))
        return cli_usage_error(c, "no input. Usage: %s [OPTIONS] [FILE]; see %s --help",
                               c->tool->name, c->tool->name);
    if (is_stdin(c->path) && c->stdin_option)
        return cli_usage_error(c, "--%s and FILE would both read stdin; name a file for one",
                               c->stdin_option);
    return SPAT_OK;
}

static spat_status check_stdin(cli *c, const flat_options *flat)
{
    for (size_t i = 0; i < flat->n; i++) {
        const cli_option *option = flat->options[i];
        if (option->kind != CLI_INPUT || !cli_given(c, option->name) ||
            !is_stdin(*(const char **)(void *)((char *)flat->bases[i] + option->offset)))
            continue;
        if (c->stdin_option)
            return cli_usage_error(c, "--%s and --%s would both read stdin; name a file for one",
                                   option->name, c->stdin_option);
        c->stdin_option = option->name;
    }
    return c->tool->input_is_optional || c->tool->operands ? SPAT_OK : cli_claim_input(c);
}

static spat_status read_isa_cap(cli *c)
{
    const char *cap = getenv("SPAT_ISA");
    for (spat_isa isa = SPAT_ISA_BEST; cap && isa <= SPAT_ISA_AVX512; isa++)
        if (strcmp(cap, spat_isa_name(isa)) == 0) {
            c->ctx.isa = isa;
            return SPAT_OK;
        }
    return cap && *cap
               ? cli_usage_error(c, "SPAT_ISA is '%s'; it must be generic, avx2 or avx512", cap)
               : SPAT_OK;
}

static spat_status start_job(cli *c, const flat_options *flat)
{
    c->job = (spat_job){.tool = c->tool->name,
                        .isa = c->ctx.isa,
                        .digest = spat_digest(0, SPAT_VERSION, strlen(SPAT_VERSION))};
    for (size_t i = 0; i < flat->n; i++)
        if (flat->decides[i])
            on_input(c, &flat->digests[i], sizeof flat->digests[i]);
    c->ctx.input = on_input;
    c->output.job = &c->job;
    return spat_shard_parse(c->shard, &c->job.shard, &c->err);
}

static spat_status settle(cli *c, const flat_options *flat)
{
    c->table.na = c->na.items;
    c->table.nna = c->na.n;
    if (c->lonlat && !(c->columns.sphere_radius > 0))
        c->columns.sphere_radius = SPAT_EARTH_RADIUS;
    if (c->columns.planar && c->columns.sphere_radius > 0)
        return cli_usage_error(c, "--planar goes with neither --lonlat nor --earth-radius");
    if (c->ctx.threads > SPAT_MAX_THREADS)
        return cli_usage_error(c, "--threads may be at most %d", SPAT_MAX_THREADS);
    if (c->output.digits > 17)
        return cli_usage_error(c, "--digits must be from 1 to 17");
    spat_status st = c->shard ? start_job(c, flat) : SPAT_OK;
    return st == SPAT_OK ? check_stdin(c, flat) : st;
}

static spat_status inform(cli *c)
{
    if (c->version)
        printf("%s (spatial) %s\ninstruction set: %s\nOpenBLAS kernel: %s\n", c->tool->name,
               SPAT_VERSION, spat_isa_name(spat_isa_in_use(c->ctx.isa)), spat_blas_name());
    else if (c->help_bash)
        cli_print_completion(c);
    else
        cli_print_help(c, c->help_roff);
    return fflush(stdout) ? spat_fail(&c->err, SPAT_EIO, "stdout: cannot write") : SPAT_OK;
}

int cli_main(cli *c, const cli_tool *tool, const cli_group *groups, int argc, char **argv,
             spat_status (*run)(cli *c, void *args), void *args)
{
    spat_process_setup();
    c->tool = tool;
    c->ctx = (spat_context){.note = on_note, .progress = on_progress, .user = c};
    cli_progress_start(&c->progress);
    gather_groups(c, groups);
    flat_options flat;
    flatten(c, &flat);

    spat_status st = parse_options(c, &flat, argc, argv);
    if (st == SPAT_OK)
        st = read_isa_cap(c);
    if (st == SPAT_OK && (c->help || c->help_roff || c->help_bash || c->version))
        st = inform(c);
    else if (st == SPAT_OK && (st = settle(c, &flat)) == SPAT_OK)
        st = run(c, args);
    st = spat_writer_close(c->writer, st, &c->err);

    cli_progress_finish(&c->progress, tool->name, st == SPAT_OK);
    if (st != SPAT_OK && st != SPAT_EPIPE)
        say(c, c->err.msg);
    for (size_t i = 0; i < flat.n; i++)
        cli_option_release(flat.options[i], flat.bases[i]);
    for (size_t i = 0; i < c->ngrids; i++)
        spat_raster_free(&c->grids[i].raster);
    free(c->notes.data);
    spat_pool_release(&c->pool);
    return st == SPAT_OK || st == SPAT_EPIPE ? 0 : st == SPAT_EOPTION ? 2 : 1;
}
