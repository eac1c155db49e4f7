/* Parses options. getopt_long would accept any unique prefix, which a later option could break. */
#include "base/text.h"
#include "case/keys.h"
#include "cli/cli.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name, *value, *help;
} options[OPTIONS] = {
    [OPTION_SET] = {"--set", "SECTION.KEY=VALUE",
                    "set a key of the case; repeatable, and the last wins"},
    [OPTION_VARY] = {"--vary", "SECTION.KEY=LIST", "the values of a key; repeatable"},
    [OPTION_KAPPA] = {"--kappa", "LIST", "front speed V = -kappa du/dn"},
    [OPTION_UF] = {"--uf", "LIST", "density at the front (0)"},
    [OPTION_GAMMA] = {"--gamma", "LIST", "surface tension (0)"},
    [OPTION_Q] = {"--q", "LIST", "wave numbers (0:10:101)"},
    [OPTION_SIZES] = {"--sizes", "LIST", "cells along a side (256,512,1024)"},
    [OPTION_TOLERANCE] = {"--tolerance", "REL", "halve the spacing until errors are below this"},
    [OPTION_QUANTITY] = {"--quantity", "NAME", "a number of the summary; repeatable"},
    [OPTION_DATA] = {"--data", "OBSERVED.csv", "columns t, and file, density or such as area"},
    [OPTION_FREE] = {"--free", "SECTION.KEY[=LOW:HIGH]", "a key to fit; repeatable"},
    [OPTION_EACH] = {"--each", "SECTION.KEY[=LOW:HIGH]", "the same, with one value an experiment"},
    [OPTION_CHECK] = {"--check", "", "run a small case on each, against the CPU path"},
    [OPTION_BACKEND] = {"--backend", "auto|opencl|cpu",
                        "auto takes a GPU where that is faster, else the CPU path"},
    [OPTION_DEVICE] = {"--device", "INDEX|NAME", "an OpenCL device from 'fstefan devices'"},
    [OPTION_PRECISION] = {"--precision", "double|single", "double, where the device has it"},
    [OPTION_THREADS] = {"--threads", "N", "the most CPU cores to use"},
    [OPTION_OUT] = {"--out", "DIR", "the folder for results"},
    [OPTION_FORCE] = {"--force", "", "overwrite results that are there"},
    [OPTION_JSON] = {"--json", "", "print JSON in place of a table"},
    [OPTION_HELP] = {"--help", "", "print this help"},
};

static bool takes(const cli_command *command, cli_option option)
{
    return ((command->options | TAKES(JSON) | TAKES(HELP)) >> option & 1) != 0;
}

static fs_status find_option(const cli_command *command, const char *word, cli_option *found,
                             fs_error *error)
{
    char name[64];
    fs_format(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    const char *known[OPTIONS];
    size_t count = 0;
    for (cli_option option = 0; option < OPTIONS; ++option) {
        if (takes(command, option)) {
            known[count++] = options[option].name;
            *found = option;
            if (strcmp(name, options[option].name) == 0 ||
                (option == OPTION_HELP && strcmp(word, "-h") == 0)) {
                return FS_OK;
            }
        }
    }
    return FS_REFUSE(error, "'%s' has no option '%s'; %s", command->name, name,
                     fs_hint_for(name, known, count).text);
}

static void add_argument(cli_arguments *arguments, cli_option option, const char *value)
{
    arguments->values[option] = value;
    arguments->all[arguments->count++] = (cli_argument){option, value};
}

static fs_status add_operand(const cli_command *command, const char *word, cli_arguments *arguments,
                             fs_error *error)
{
    const cli_option last =
        arguments->count > 0 ? arguments->all[arguments->count - 1].option : OPTIONS;
    const bool is_key = last == OPTION_FREE || last == OPTION_EACH
                            ? !fs_has_extension(word, ".ini")
                            : last == OPTION_VARY && strchr(word, '=') != NULL;
    if (is_key && !fs_path_exists(word)) {
        add_argument(arguments, last, word);
    } else if (command->takes_operand && arguments->operand == NULL) {
        arguments->operand = word;
    } else {
        return FS_REFUSE(error, "unexpected argument '%.200s'; usage: fstefan %s %s", word,
                         command->name, command->usage);
    }
    return FS_OK;
}

fs_status cli_parse(const cli_command *command, int count, char **words, cli_arguments *arguments,
                    fs_error *error)
{
    arguments->all = calloc((size_t)count + 1, sizeof *arguments->all);
    if (arguments->all == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (int k = 0; k < count; ++k) {
        if (words[k][0] != '-') {
            FS_TRY(add_operand(command, words[k], arguments, error));
            continue;
        }
        cli_option option = OPTIONS;
        FS_TRY(find_option(command, words[k], &option, error));
        const char *equals = strchr(words[k], '=');
        if (*options[option].value == '\0' && equals != NULL) {
            return FS_REFUSE(error, "%s takes no value", options[option].name);
        }
        if (*options[option].value == '\0' || equals != NULL) {
            add_argument(arguments, option, equals == NULL ? "" : equals + 1);
        } else if (k + 1 < count && strncmp(words[k + 1], "--", 2) != 0) {
            add_argument(arguments, option, words[++k]);
        } else {
            return FS_REFUSE(error, "%s needs a value: %s", options[option].name,
                             options[option].value);
        }
    }
    return FS_OK;
}

cli_values cli_values_of(const cli_arguments *arguments, cli_option option)
{
    cli_values values = {0};
    for (size_t k = 0; k < arguments->count && values.count < FS_LENGTH(values.texts); ++k) {
        if (arguments->all[k].option == option) {
            values.texts[values.count++] = arguments->all[k].value;
        }
    }
    return values;
}

fs_status cli_require(const cli_arguments *arguments, cli_option option, fs_error *error)
{
    return arguments->values[option] != NULL
               ? FS_OK
               : FS_REFUSE(error, "%s %s is required", options[option].name, options[option].value);
}

fs_status cli_blame(cli_option option, fs_status status, fs_error *error)
{
    if (status != FS_OK) {
        fs_error_prefix(error, "%s: ", options[option].name);
    }
    return status;
}

void cli_print_help(const cli_command *command)
{
    printf("Usage: fstefan %s %s\n  %s\n\nOptions:\n", command->name, command->usage, command->job);
    bool has_list = false;
    for (cli_option option = 0; option < OPTIONS; ++option) {
        if (takes(command, option)) {
            printf("  %s %-*s%s\n", options[option].name, 30 - (int)strlen(options[option].name),
                   options[option].value, options[option].help);
            has_list = has_list || strstr(options[option].value, "LIST") != NULL;
        }
    }
    if (has_list) {
        puts(
            "\nA LIST is a,b,c or first:last:count. A number may be an expression such as 6*pi/5.");
    }
    if (strcmp(command->name, "run") == 0) {
        puts("\nKeys:");
        for (fs_key key = 0; key < FS_ALL_KEYS; ++key) {
            const fs_key_entry *entry = fs_key_entry_of(key);
            const bool is_first_own =
                key >= FS_KEY_FIRST_OWN && key < FS_KEY_FIRST_OWN + FS_OWN_KEYS;
            if (key >= FS_KEYS && !is_first_own && key != FS_KEY_FIRST_MAP &&
                key != FS_KEY_FIRST_MAP_CHANNEL && key != FS_KEY_FIRST_FIELD &&
                key != FS_KEY_FIRST_MEASURE) {
                continue;
            }
            printf(entry->fallback == NULL ? "  %-29s%s\n" : "  %-29s%s (%s)\n", entry->name,
                   entry->help, entry->fallback);
        }
    }
    printf("\nExample:\n  fstefan %s %s\n", command->name, command->example);
}
