"""Storm as a process of its own, by stormpy 2: `ENGINE MODEL CONSTANTS PROPERTY`."""

import sys

import stormpy

engine, model, constants, text = sys.argv[1:]
program = stormpy.parse_prism_program(model)
goal = stormpy.parse_property(text, program)
program, (goal,) = stormpy.instantiate_constants(program, constants.strip("-"), goal)
if engine == "symbolic":
    built = stormpy.build_symbolic_model(program)
    stormpy.model_checking(built, goal)
    print("Result:", built.nr_states)
else:
    built, sound = stormpy.build_model(program, [goal]), stormpy.environments.sound()
    result = stormpy.model_checking(built, goal, only_initial_states=True, environment=sound)
    print("Result:", float(result.get_value(built.initial_states[0])))
