"""Why? The causes of having no schedule, and the reasons behind one."""
