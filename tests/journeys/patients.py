"""Getting about on the Patients tab."""


def show_list(user):
    user.click("Page: Patients")
    if user.can_click("All patients"):
        user.click("All patients")


def new_patient(user, identifier, name="", limb=None):
    show_list(user)
    user.click("New patient")
    user.type("Identifier", identifier)
    user.type("Name", name)
    if limb:
        user.choose("Limb", limb)
    user.click("Save")


def open_patient(user, identifier="Practice patient"):
    show_list(user)
    user.click_row("Patients", f"{identifier} |")


def go_to(user, step):
    user.click(f"Step: {step}")


def mark_of(user, step):
    return user.find(f"Step: {step}").text()[0]
