//! Proof files, editing by hand, hints, quizzes and marking. Nothing here knows the screen.
