"""A way to answer a study's DATAIN in a test."""


def entered(study, answers):
    """Return the data for answers given by section and the start of a prompt. The rest take their defaults."""

    def ask(question):
        for (section, prompt), answer in answers.items():
            if question.section == section and question.prompt.startswith(prompt):
                return question.parse(answer)
        return question.parse(question.default)

    return study.enter(ask)
