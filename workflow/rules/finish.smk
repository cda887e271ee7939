# What holds for every rule, so that none has to repeat it or can forget it.

running.complete_rules()
