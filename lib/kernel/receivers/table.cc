// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/table.h"

#include "kernel/amplifiers/saturation.h"
#include "require.h"

namespace gr::declip::kernel {

using factory = std::unique_ptr<canceller>(const canceller_settings&);
factory make_cnc, make_dar, make_ep, make_hoc, make_coded, make_mcnc;

namespace {

using kind = receiver_kind;

std::deque<kind>& table()
{
    constexpr unsigned hard_decisions =
        kind::takes_hoc | kind::takes_weight_ranges | kind::takes_scheme;
    constexpr unsigned one_pass = kind::needs_one_round | kind::needs_one_amplifier;
    // clang-format off
    static std::deque<kind> kinds{
        { "cnc", "clipping noise cancellation", 8, hard_decisions, make_cnc },
        { "none", "no cancellation", 0, hard_decisions, make_cnc },
        { "dar", "decision-aided reconstruction", 8,
          hard_decisions | kind::needs_saturation | kind::needs_one_amplifier | kind::needs_known_amplifier,
          make_dar },
        { "ep", "expectation propagation", 12,
          one_pass | kind::needs_memoryless | kind::takes_noise_variance | kind::gives_llrs, make_ep },
        { "hoc", "higher-order combining", 0,
          kind::needs_hoc | kind::takes_hoc | kind::needs_known_amplifier, make_hoc },
        { "coded", "cancellation with the decoder in the loop", 12,
          one_pass | kind::needs_code | kind::takes_array, make_coded },
        { "mcnc", "multi-antenna clipping noise cancellation", 8,
          one_pass | kind::needs_array | kind::takes_array, make_mcnc },
        { "unfolded", "unfolded clipping noise cancellation", 0, kind::needs_circular_array, nullptr },
    };
    // clang-format on
    return kinds;
}

//! What the link lacks for a receiver, as the end of a sentence. Null if it lacks nothing.
const char* missing_for(const kind& receiver, const link_traits& link)
{
    if (receiver.has(kind::needs_code) && !link.has_code)
        return "have a code";
    if (receiver.has(kind::needs_array) && !link.is_array)
        return "have a precoded array of antennas";
    if (receiver.has(kind::needs_circular_array) && !link.is_circular_array)
        return "carry the OAM modes of a circular array";
    return nullptr;
}

//! Lists the receivers that suit the link and pass a test: "a", "b" or "c".
template <class Test>
std::string choices(const link_traits& link, Test passes)
{
    std::vector<std::string> names;
    for (const kind& receiver : table())
        if (!missing_for(receiver, link) && passes(receiver))
            names.push_back('"' + receiver.name + '"');
    std::string text;
    for (size_t i = 0; i < names.size(); ++i)
        text += (i == 0 ? "" : i + 1 < names.size() ? ", " : " or ") + names[i];
    return text;
}

std::string all_choices(const link_traits& link)
{
    return choices(link, [](const kind&) { return true; });
}

void require_link(const kind& receiver, const link_traits& link, const std::string& key)
{
    if (const char* missing = missing_for(receiver, link))
        refuse(key + " is \"" + receiver.name + "\" (" + receiver.title + "); the link must then ",
               missing,
               ". Here it may be " + all_choices(link));
}

void require_model(const kind& receiver,
                   const canceller_settings& settings,
                   const link_traits& link)
{
    const amplifier& model = *require_object("amplifier", settings.model.amplifier);
    const std::string for_it = "; for " + receiver.title + " it must ";
    if (settings.learns_amplifier && (receiver.has(kind::needs_known_amplifier) || settings.hoc))
        refuse("amplifier is to be learned",
               settings.hoc ? "; with a trained hoc it must " : for_it,
               "be known");
    if (receiver.has(kind::needs_memoryless) && !model.is_memoryless())
        refuse("amplifier has memory", for_it, "have none. CNC takes any amplifier");
    if (receiver.has(kind::needs_saturation))
        require_saturation(model);
    if (receiver.has(kind::needs_one_round) && settings.model.options.rounds != 1)
        refuse("rounds is ", settings.model.options.rounds, for_it, "be 1. CNC takes any number");
    if (receiver.has(kind::needs_one_amplifier) && settings.model.options.final_amplifier)
        refuse(
            "the link has a clipper and an amplifier after it; method must then be ",
            choices(link, [](const kind& other) { return !other.has(kind::needs_one_amplifier); }));
}

void require_options(const kind& receiver,
                     const canceller_settings& settings,
                     const link_traits& link)
{
    const auto require = [&](bool is_given, const char* what, kind::trait trait) {
        if (is_given && !receiver.has(trait))
            refuse(what,
                   "; method must then be ",
                   choices(link, [&](const kind& other) { return other.has(trait); }),
                   ", and not \"" + receiver.name + "\"");
    };
    require(bool(settings.hoc), "hoc is given", kind::takes_hoc);
    require(!settings.weight_ranges.empty(), "weight_ranges is given", kind::takes_weight_ranges);
    require(
        bool(settings.scheme), "constellation is an index modulation scheme", kind::takes_scheme);
    require(bool(settings.noise_variance), "noise_variance is given", kind::takes_noise_variance);
    require(bool(settings.array), "the model is that of an array", kind::takes_array);
    if (receiver.has(kind::needs_hoc) && !settings.hoc)
        refuse("hoc is None; for ", receiver.title, " it must be a trained model");
}

} // namespace

const std::deque<receiver_kind>& receiver_kinds() { return table(); }

void add_receiver(receiver_kind added)
{
    for (const kind& receiver : table())
        if (receiver.name == added.name)
            refuse(
                "the table has a receiver \"", added.name, "\"; a new one must have its own name");
    table().push_back(std::move(added));
}

std::vector<std::string> receiver_names(const link_traits& link)
{
    std::vector<std::string> names;
    for (const kind& receiver : table())
        if (!missing_for(receiver, link))
            names.push_back(receiver.name);
    return names;
}

const receiver_kind&
find_receiver(const std::string& name, const link_traits& link, const std::string& key)
{
    for (const kind& receiver : table())
        if (receiver.name == name) {
            require_link(receiver, link, key);
            return receiver;
        }
    refuse(key, " is '", name, "'; it must be ", all_choices(link));
}

std::unique_ptr<canceller> make_canceller(const receiver_kind& receiver,
                                          canceller_settings settings)
{
    const link_traits link{ !settings.codes.empty(), settings.array.has_value(), false };
    require_link(receiver, link, "method");
    require_iterations(settings.iterations);
    require_options(receiver, settings, link);
    require_model(receiver, settings, link);
    if (!receiver.iterates())
        settings.iterations = 0;
    return receiver.make(settings);
}

} // namespace gr::declip::kernel
