#include "base/text.h"
#include "cli/cli.h"
#include "cli/ranks.h"
#include "device/opencl/opencl.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

#define ON_DEVICE (TAKES(BACKEND) | TAKES(DEVICE) | TAKES(PRECISION) | TAKES(THREADS) | TAKES(SET))
#define TO_FOLDER (TAKES(OUT) | TAKES(FORCE))

static const cli_command commands[] = {
    {"run", "[CASE.ini] --out DIR", "simulate one case",
     "examples/tension_unstable.ini --set domain.spacing=0.05 --out out/ripple",
     ON_DEVICE | TO_FOLDER, true, cli_run},
    {"resume", "DIR", "go on from a run's last checkpoint", "out/ripple --set time.end=8",
     ON_DEVICE, true, cli_resume},
    {"compare", "[CASE.ini]", "run one case on the CPU path and on OpenCL",
     "examples/tension_stable.ini --precision single", ON_DEVICE | TO_FOLDER, true, cli_compare},
    {"converge", "[CASE.ini] [--tolerance REL] [--quantity NAME]...",
     "put error bars on a case's numbers",
     "examples/advancing.ini --quantity growth_rate --tolerance 1e-3",
     ON_DEVICE | TO_FOLDER | TAKES(TOLERANCE) | TAKES(QUANTITY), true, cli_converge},
    {"fit",
     "CASE.ini --data OBSERVED.csv [--free SECTION.KEY[=LOW:HIGH]...] [--each ...] [--out DIR]",
     "estimate keys from an experiment, with intervals",
     "scratch.ini --data observed.csv --free model.kappa model.growth=0.01:0.2 --out out/fit",
     ON_DEVICE | TO_FOLDER | TAKES(DATA) | TAKES(FREE) | TAKES(EACH), true, cli_fit},
    {"sweep", "[CASE.ini] --vary SECTION.KEY=LIST... --out DIR",
     "run every combination of some values",
     "examples/tension_stable.ini --vary initial.wavenumber=pi/5:pi:5 --out out/rates",
     ON_DEVICE | TO_FOLDER | TAKES(VARY), true, cli_sweep},
    {"wave", "[CASE.ini] [--kappa LIST] [--uf LIST]",
     "travelling-wave speed, profile and stability", "--kappa -1:3:41 --uf 0.1 --out out/wave",
     TO_FOLDER | TAKES(SET) | TAKES(KAPPA) | TAKES(UF) | TAKES(GAMMA), true, cli_wave},
    {"dispersion", "[CASE.ini] [--kappa LIST] [--uf LIST] [--gamma LIST] [--q LIST]",
     "growth rates, most unstable wave number, cut-off",
     "--kappa -0.5 --uf 0.1 --gamma 0.05,0.1 --out out/dispersion",
     TO_FOLDER | TAKES(SET) | TAKES(KAPPA) | TAKES(UF) | TAKES(GAMMA) | TAKES(Q), true,
     cli_dispersion},
    {"bench", "[--sizes LIST]", "time the CPU path against OpenCL, by kernel, step and whole run",
     "--sizes 512,1024,2048 --out out/bench", ON_DEVICE | TO_FOLDER | TAKES(SIZES), false,
     cli_bench},
    {"devices", "[--check]", "list the OpenCL devices", "--check --json", TAKES(CHECK), false,
     cli_devices},
};

static void print_overview(FILE *stream)
{
    fputs("fstefan simulates the two-dimensional Fisher-Stefan model.\n\nUsage: fstefan COMMAND "
          "[OPTIONS]\n\n",
          stream);
    for (size_t k = 0; k < FS_LENGTH(commands); ++k) {
        fprintf(stream, "  %-12s%s\n", commands[k].name, commands[k].job);
    }
    fprintf(stream,
            "\n'fstefan COMMAND --help' lists a command's options; 'fstefan --version' gives the "
            "version.\n"
            "\nExample:\n  fstefan %s %s\n",
            commands[0].name, commands[0].example);
}

static fs_status find_command(const char *name, const cli_command **command, fs_error *error)
{
    const char *names[FS_LENGTH(commands)];
    for (size_t k = 0; k < FS_LENGTH(commands); ++k) {
        names[k] = commands[k].name;
    }
    const int index = fs_word_index(name, names, FS_LENGTH(names));
    if (index < 0) {
        return FS_REFUSE(error, "unknown command '%.80s'; %s", name,
                         fs_hint_for(name, names, FS_LENGTH(names)).text);
    }
    *command = &commands[index];
    return FS_OK;
}

static fs_status dispatch(int count, char **words, fs_error *error)
{
    static const char *const help_words[] = {"help", "--help", "-h"};
    if (count < 2) {
        print_overview(stderr);
        return FS_REFUSE(error, "no command was given");
    }
    if (strcmp(words[1], "--version") == 0) {
        printf("fstefan %s\n", fs_version());
        return FS_OK;
    }
    const bool wants_help = fs_word_index(words[1], help_words, FS_LENGTH(help_words)) >= 0;
    if (wants_help && count == 2) {
        print_overview(stdout);
        return FS_OK;
    }
    const cli_command *command = NULL;
    FS_TRY(find_command(words[wants_help ? 2 : 1], &command, error));
    cli_arguments arguments = {0};
    fs_status status =
        wants_help ? FS_OK : cli_parse(command, count - 2, words + 2, &arguments, error);
    if (wants_help || arguments.values[OPTION_HELP] != NULL) {
        cli_print_help(command);
        status = FS_OK;
    } else if (status == FS_OK) {
        const char *folder =
            command->run == cli_resume ? arguments.operand : arguments.values[OPTION_OUT];
        status = folder == NULL || command->run == cli_sweep
                     ? FS_OK
                     : cli_ranks_check_own_folder(folder, error);
        status = status == FS_OK ? command->run(&arguments, error) : status;
    }
    cli_release_folder();
    free(arguments.all);
    return status;
}

int main(int count, char **words)
{
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error like a full disk */
    setenv(FS_POCL_SPECIALISES, "0", 0);
    fs_error error = {""};
    fs_status status = dispatch(count, words, &error);
    if (status == FS_OK && (fflush(stdout) != 0 || ferror(stdout))) {
        status = fs_fail_on_file("write", "standard output", &error);
    }
    if (status != FS_OK && error.message[0] != '\0') {
        fs_repair_utf8(error.message); /* a quotation may have been cut short */
        fprintf(stderr, "fstefan: error: %s\n", error.message);
    }
    cli_ranks_end();
    if (cli_caught_signal() != 0) {
        return 128 + cli_caught_signal();
    }
    return status == FS_OK ? 0 : status == FS_BAD_INPUT ? 2 : 1;
}
